// The MEX entry point, and the calls that Rust makes (mirrored in src/mx.rs).
//
// They go through this file because the hosts differ in their integer and character types, and
// because a host that runs out of memory throws, which must not cross a Rust frame.

#include <cstddef>
#include <vector>

#include "mex.h"

namespace {

// In the order of Class in src/mx.rs.
const mxClassID classes[] = {
  mxDOUBLE_CLASS, mxSINGLE_CLASS, mxINT8_CLASS, mxUINT8_CLASS, mxINT16_CLASS, mxUINT16_CLASS,
  mxINT32_CLASS, mxUINT32_CLASS, mxINT64_CLASS, mxUINT64_CLASS, mxLOGICAL_CLASS, mxCHAR_CLASS,
  mxCELL_CLASS, mxSTRUCT_CLASS
};

template <typename Call> auto or_nothing(Call call) -> decltype(call()) {
  try {
    return call();
  } catch (...) {
    return {};
  }
}

}

extern "C" {

mxArray *sdml_mex_call(const mxArray *request);

mxArray *sdml_mx_create(int kind, int is_complex, const size_t *sizes, size_t rank,
                        const char **fields, int field_count) {
  return or_nothing([=]() -> mxArray * {
    std::vector<mwSize> dims(sizes, sizes + rank);
    switch (classes[kind]) {
    case mxLOGICAL_CLASS: return mxCreateLogicalArray(rank, dims.data());
    case mxCHAR_CLASS: return mxCreateCharArray(rank, dims.data());
    case mxCELL_CLASS: return mxCreateCellArray(rank, dims.data());
    case mxSTRUCT_CLASS: return mxCreateStructArray(rank, dims.data(), field_count, fields);
    default:
      return mxCreateUninitNumericArray(rank, dims.data(), classes[kind], is_complex ? mxCOMPLEX : mxREAL);
    }
  });
}

int sdml_mx_reshape(mxArray *array, const size_t *sizes, size_t rank) {
  return or_nothing([=] {
    std::vector<mwSize> dims(sizes, sizes + rank);
    return mxSetDimensions(array, dims.data(), rank) == 0;
  });
}

mxArray *sdml_mx_duplicate(const mxArray *array) {
  return or_nothing([=] { return mxDuplicateArray(array); });
}

void sdml_mx_destroy(mxArray *array) { mxDestroyArray(array); }

// -1 for a class that cannot be stored.
int sdml_mx_class(const mxArray *array) {
  for (int kind = 0; kind < int(sizeof classes / sizeof *classes); kind++) {
    if (classes[kind] == mxGetClassID(array) && !mxIsSparse(array)) return kind;
  }
  return -1;
}

const char *sdml_mx_class_name(const mxArray *array) {
  return mxIsSparse(array) ? "sparse" : or_nothing([=] { return mxGetClassName(array); });
}

int sdml_mx_is_complex(const mxArray *array) { return mxIsComplex(array); }

size_t sdml_mx_rank(const mxArray *array) { return mxGetNumberOfDimensions(array); }

size_t sdml_mx_size(const mxArray *array, size_t axis) { return mxGetDimensions(array)[axis]; }

size_t sdml_mx_char_size() { return sizeof(mxChar); }

void *sdml_mx_data(const mxArray *array, int is_imaginary) {
  return or_nothing([=] { return is_imaginary ? mxGetImagData(array) : mxGetData(array); });
}

int sdml_mx_field_count(const mxArray *array) { return mxGetNumberOfFields(array); }

const char *sdml_mx_field_name(const mxArray *array, int field) {
  return or_nothing([=] { return mxGetFieldNameByNumber(array, field); });
}

// A cell, or a field of a struct. Sets `failed` if null does not just mean an unset item.
const mxArray *sdml_mx_item(const mxArray *array, size_t index, int field, int *failed) {
  *failed = 1;
  return or_nothing([=] {
    mxArray *item = mxIsCell(array) ? mxGetCell(array, index) : mxGetFieldByNumber(array, index, field);
    *failed = 0;
    return item;
  });
}

void sdml_mx_set_item(mxArray *array, size_t index, int field, mxArray *item) {
  if (mxIsCell(array)) {
    mxSetCell(array, index, item);
  } else {
    mxSetFieldByNumber(array, index, field, item);
  }
}

void mexFunction(int, mxArray *outputs[], int input_count, const mxArray *inputs[]) {
  if (input_count != 1) mexErrMsgIdAndTxt("sdml:error", "call readsdml or writesdml instead");
  outputs[0] = sdml_mex_call(inputs[0]);
  if (!outputs[0]) mexErrMsgIdAndTxt("sdml:error", "there is not enough memory");
}

}
