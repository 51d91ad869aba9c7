/* Every call into R that can fail, wrapped so that no longjmp crosses a Rust frame.
 *
 * Each sdml_* operation returns NULL if R tried to jump out of it. Rust then returns normally,
 * and the R code either reports the error or resumes the jump (see R/native.R).
 */

#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#define R_NO_REMAP
#include <Rinternals.h>
#include <Rversion.h>

/* Mirrored by Arguments and Span in rust/src/r/ffi.rs. */
typedef struct {
  SEXP x, y, z;
  R_xlen_t start, count;
  int code;
  void *data;
} arguments;

typedef struct {
  const char *bytes;
  int length;
  unsigned offset; /* From args->start. */
  SEXP string; /* Made from the bytes, unless it is already set. */
} span;

typedef struct {
  SEXP (*operation)(arguments *);
  arguments *arguments;
  SEXP result;
} attempt;

/* Two tokens, so that an interrupted jump survives the guarded calls that follow it. */
static SEXP active_token, jump_token;

void sdml_init_guard(void) {
  R_PreserveObject(active_token = R_MakeUnwindCont());
  R_PreserveObject(jump_token = R_MakeUnwindCont());
}

static SEXP run_attempt(void *data) {
  attempt *it = data;
  it->result = it->operation(it->arguments);
  return R_NilValue;
}

static void catch_jump(void *landing, Rboolean is_jumping) {
  if (is_jumping) longjmp(*(jmp_buf *) landing, 1);
}

static SEXP guard(SEXP (*operation)(arguments *), arguments *args) {
  attempt it = {operation, args, NULL};
  jmp_buf landing;
  SEXP token = active_token;
  if (setjmp(landing)) {
    if (token == active_token) {
      active_token = jump_token;
      jump_token = token;
    }
    return NULL;
  }
  R_UnwindProtect(run_attempt, &it, catch_jump, &landing, token);
  return it.result;
}

#define GUARDED(name)                                            \
  static SEXP name(arguments *args);                             \
  SEXP sdml_##name(arguments *args) { return guard(name, args); } \
  static SEXP name(arguments *args)

GUARDED(allocate) {
  return Rf_allocVector(args->code, args->count);
}

GUARDED(allocate_preserved) {
  SEXP list = PROTECT(Rf_allocVector(VECSXP, args->count));
  R_PreserveObject(list);
  UNPROTECT(1);
  return list;
}

GUARDED(allocate_object) {
  return Rf_asS4(Rf_allocS4Object(), args->code ? TRUE : FALSE, 0);
}

/* A call or a pairlist, as args->code says, of the values in the list x with the tags in y. */
GUARDED(allocate_cells) {
  SEXP cells = R_NilValue;
  for (R_xlen_t i = XLENGTH(args->x) - 1; i >= 0; i--) {
    SEXP value = VECTOR_ELT(args->x, i);
    cells = i == 0 && args->code == LANGSXP ? Rf_lcons(value, cells) : Rf_cons(value, cells);
    SET_TAG(cells, VECTOR_ELT(args->y, i));
  }
  return cells;
}

/* An external pointer with no address, or a weak reference with no key: what readRDS() gives. */
GUARDED(allocate_pointer) {
  if (args->code == WEAKREFSXP) return R_MakeWeakRef(R_NilValue, R_NilValue, R_NilValue, FALSE);
  return R_MakeExternalPtr(NULL, R_NilValue, R_NilValue);
}

GUARDED(fill_pointer) {
  R_SetExternalPtrTag(args->x, args->y);
  R_SetExternalPtrProtected(args->x, args->z);
  return args->x;
}

GUARDED(mark_s4) {
  return Rf_asS4(args->x, TRUE, 0);
}

GUARDED(set_attribute) {
  Rf_setAttrib(args->x, args->y, args->z);
  return args->x;
}

GUARDED(set_slot) {
  return R_do_slot_assign(args->x, args->y, args->z);
}

GUARDED(install) {
  return Rf_installTrChar(args->x);
}

GUARDED(store_strings) {
  span *spans = args->data;
  for (R_xlen_t i = 0; i < args->count; i++) {
    span *it = &spans[i];
    if (i + 8 < args->count) __builtin_prefetch(it[8].bytes);
    if (!it->string) it->string = Rf_mkCharLenCE(it->bytes, it->length, args->code);
    SET_STRING_ELT(args->x, args->start + it->offset, it->string);
  }
  return args->x;
}

/* Calls the function that args->data names, from the package's namespace, on the list args->x. */
GUARDED(call) {
  SEXP namespace = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("StatDataML"))));
  SEXP call = PROTECT(Rf_lang1(Rf_install(args->data)));
  SEXP last = call;
  for (R_xlen_t i = 0; i < XLENGTH(args->x); i++) {
    last = SETCDR(last, Rf_cons(Rf_lang2(R_QuoteSymbol, VECTOR_ELT(args->x, i)), R_NilValue));
  }
  SEXP result = Rf_eval(call, namespace);
  UNPROTECT(3);
  return result;
}

GUARDED(check_interrupt) {
  (void) args;
  R_CheckUserInterrupt();
  return R_NilValue;
}

/* Where an ALTREP vector keeps its values; strings are expanded if need be, numbers are not. */
GUARDED(find_values) {
  SEXP x = args->x;
  args->data = (void *) (TYPEOF(x) == STRSXP ? STRING_PTR_RO(x) : DATAPTR_OR_NULL(x));
  return x;
}

GUARDED(copy_values) {
  SEXP x = args->x;
  for (R_xlen_t i = 0; i < args->count; i++) {
    R_xlen_t at = args->start + i;
    switch (TYPEOF(x)) {
    case LGLSXP: ((int *) args->data)[i] = LOGICAL_ELT(x, at); break;
    case INTSXP: ((int *) args->data)[i] = INTEGER_ELT(x, at); break;
    case REALSXP: ((double *) args->data)[i] = REAL_ELT(x, at); break;
    case CPLXSXP: ((Rcomplex *) args->data)[i] = COMPLEX_ELT(x, at); break;
    case RAWSXP: ((Rbyte *) args->data)[i] = RAW_ELT(x, at); break;
    default: SET_VECTOR_ELT(args->y, i, VECTOR_ELT(x, at));
    }
  }
  return x;
}

/* Visits attributes as they are stored: getAttrib() would expand compact row names. */
void sdml_each_attribute(SEXP x, SEXP (*visit)(SEXP, SEXP, void *), void *data) {
#if R_VERSION >= R_Version(4, 6, 0)
  R_mapAttrib(x, visit, data);
#else
  for (SEXP cell = ATTRIB(x); cell != R_NilValue; cell = CDR(cell)) visit(TAG(cell), CAR(cell), data);
#endif
}

/* R's handler for a broken pipe raises an error from whichever thread was writing. */
void sdml_ignore_broken_pipes(int is_ignored) {
#ifndef _WIN32
  static struct sigaction saved;
  static int depth = 0;
  struct sigaction ignore = {.sa_handler = SIG_IGN};
  if (is_ignored && depth++ == 0) sigaction(SIGPIPE, &ignore, &saved);
  if (!is_ignored && --depth == 0) sigaction(SIGPIPE, &saved, NULL);
#else
  (void) is_ignored;
#endif
}

/* Finishes the jump that a guard last stopped. R calls this once Rust has returned. */
SEXP sdml_resume_jump(SEXP unused) {
  (void) unused;
  R_ContinueUnwind(jump_token);
  return R_NilValue;
}

/* Filling a long vector otherwise takes a page fault every 4 KiB. It is only a hint. */
void sdml_prefer_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
  uintptr_t huge = 1 << 21, first = ((uintptr_t) start + huge - 1) & ~(huge - 1);
  uintptr_t end = ((uintptr_t) start + size) & ~(huge - 1);
  if (first < end) madvise((void *) first, end - first, MADV_HUGEPAGE);
#else
  (void) start;
  (void) size;
#endif
}
