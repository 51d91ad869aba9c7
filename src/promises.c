/* What R code cannot do with promises: look at one without forcing it, and give one its value
 * without running its expression. R/promises.R calls these.
 */

#include <string.h>

#define R_NO_REMAP
#include <Rinternals.h>
#include <Rversion.h>

/* The state of a binding is FALSE if there is none, NULL if it holds no promise, TRUE if its
 * promise has a value, and otherwise the environment in which the promise will be evaluated. */

#if R_VERSION >= R_Version(4, 6, 0)

static SEXP binding_state(SEXP symbol, SEXP env) {
  switch (R_GetBindingType(symbol, env)) {
  case R_BindingTypeUnbound: return Rf_ScalarLogical(FALSE);
  case R_BindingTypeDelayed: return R_DelayedBindingEnvironment(symbol, env);
  case R_BindingTypeForced: return Rf_ScalarLogical(TRUE);
  default: return R_NilValue;
  }
}

static SEXP dot_state(SEXP cell, int position, SEXP env) {
  (void) cell;
  switch (R_GetDotType(position, env)) {
  case R_DotTypeDelayed: return R_DotDelayedEnvironment(position, env);
  case R_DotTypeForced: return Rf_ScalarLogical(TRUE);
  default: return R_NilValue;
  }
}

#else

/* Before R 4.6 the only public view of a promise is its serialization, which "R Internals"
 * documents. It starts with the environment, so only the first bytes are needed. */

enum {
  HAS_TAG = 1 << 10,
  BASE_ENV = 241, EMPTY_ENV = 242, PERSISTENT = 247, BASE_NAMESPACE = 250, NO_VALUE = 252,
  GLOBAL_ENV = 253, REFERENCE = 255,
  /* The format's mark, and three version numbers. */
  HEADER_BYTES = 2 + 3 * sizeof(int)
};

typedef struct {
  SEXP promise;
  SEXP hooked; /* A pairlist of the environments met, after a cell that points to the last one. */
  char *bytes;
  size_t room, size, at;
} prefix;

static void keep_bytes(R_outpstream_t stream, void *bytes, int count) {
  prefix *it = stream->data;
  size_t kept = it->room - it->size < (size_t) count ? it->room - it->size : (size_t) count;
  memcpy(it->bytes + it->size, bytes, kept);
  it->size += kept;
  if (it->size == it->room) Rf_error("enough of the promise is known");
}

static void keep_byte(R_outpstream_t stream, int byte) {
  char bytes[] = {(char) byte};
  keep_bytes(stream, bytes, 1);
}

static SEXP keep_environment(SEXP env, SEXP hooked) {
  SEXP last = CAR(hooked);
  SETCAR(hooked, SETCDR(last, Rf_cons(env, R_NilValue)));
  return Rf_mkString("");
}

static SEXP serialize_prefix(void *data) {
  prefix *it = data;
  struct R_outpstream_st stream;
  R_InitOutPStream(&stream, it, R_pstream_binary_format, 2, keep_byte, keep_bytes, keep_environment, it->hooked);
  R_Serialize(it->promise, &stream);
  return R_NilValue;
}

static SEXP ignore_error(SEXP condition, void *data) {
  (void) condition;
  (void) data;
  return R_NilValue;
}

/* 0 past the end, where `at` goes on counting. */
static int next_int(prefix *it) {
  int value = 0;
  if (it->at + sizeof value <= it->size) memcpy(&value, it->bytes + it->at, sizeof value);
  it->at += sizeof value;
  return value;
}

/* Reads a vector of strings, and gives the first. */
static SEXP next_name(prefix *it) {
  size_t start = 0, length = 0;
  next_int(it);
  for (int left = next_int(it); left > 0; left--) {
    next_int(it);
    int bytes = next_int(it);
    if (!start) start = it->at, length = bytes > 0 ? bytes : 0;
    it->at += bytes > 0 ? bytes : 0;
  }
  return Rf_ScalarString(Rf_mkCharLen(it->bytes + (it->at <= it->size ? start : 0), it->at <= it->size ? length : 0));
}

/* An argument that was passed on in `...` is a promise of a promise; the innermost one counts.
 * A package's environment is given by its name. NULL if the bytes ran out. */
static SEXP state_in(prefix *it) {
  SEXP met = PROTECT(Rf_allocVector(VECSXP, it->size / sizeof(int) + 1));
  SEXP hooked = it->hooked, state = R_NilValue;
  int count = 0;
  it->at = HEADER_BYTES;
  for (int flags = next_int(it); (flags & 255) == PROMSXP; flags = next_int(it)) {
    int env = flags & HAS_TAG ? next_int(it) : EMPTY_ENV;
    switch (env & 255) {
    case BASE_ENV: state = R_BaseEnv; break;
    case EMPTY_ENV: state = R_EmptyEnv; break;
    case BASE_NAMESPACE: state = R_BaseNamespace; break;
    case GLOBAL_ENV: state = R_GlobalEnv; break;
    case REFERENCE: state = VECTOR_ELT(met, (env >> 8) - 1); break;
    case PERSISTENT:
      next_name(it);
      state = SET_VECTOR_ELT(met, count++, CAR(hooked = CDR(hooked)));
      break;
    default: state = SET_VECTOR_ELT(met, count++, next_name(it));
    }
    /* Method dispatch gives a promise its value and leaves the environment, so ask the value. */
    if (next_int(it) != NO_VALUE) {
      state = Rf_ScalarLogical(TRUE);
      break;
    }
  }
  UNPROTECT(1);
  return it->at <= it->size ? state : NULL;
}

static SEXP promise_state(SEXP promise) {
  if (TYPEOF(promise) != PROMSXP) return R_NilValue;
  for (size_t room = 256;; room *= 8) {
    SEXP buffer = PROTECT(Rf_allocVector(RAWSXP, room)), hooked = PROTECT(Rf_cons(R_NilValue, R_NilValue));
    SETCAR(hooked, hooked);
    prefix it = {promise, hooked, (char *) RAW(buffer), room, 0, 0};
    R_tryCatchError(serialize_prefix, &it, ignore_error, NULL);
    SEXP state = state_in(&it);
    UNPROTECT(2);
    if (state) return state;
    if (it.size < room) Rf_error("cannot look into a promise");
  }
}

static SEXP binding_state(SEXP symbol, SEXP env) {
  if (!R_existsVarInFrame(env, symbol)) return Rf_ScalarLogical(FALSE);
  return R_BindingIsActive(symbol, env) ? R_NilValue : promise_state(Rf_findVarInFrame(env, symbol));
}

static SEXP dot_state(SEXP cell, int position, SEXP env) {
  (void) position;
  (void) env;
  return promise_state(CAR(cell));
}

#endif

/* The arguments are an environment, and the names of some of its bindings. */
SEXP sdml_binding_states(SEXP arguments) {
  SEXP env = CADR(arguments), names = CADDR(arguments);
  SEXP states = PROTECT(Rf_allocVector(VECSXP, XLENGTH(names)));
  for (R_xlen_t i = 0; i < XLENGTH(names); i++) {
    SET_VECTOR_ELT(states, i, binding_state(Rf_installTrChar(STRING_ELT(names, i)), env));
  }
  UNPROTECT(1);
  return states;
}

/* The arguments are an environment, and a list of the value of its `...`. */
SEXP sdml_dot_states(SEXP arguments) {
  SEXP env = CADR(arguments), cell = VECTOR_ELT(CADDR(arguments), 0);
  SEXP states = PROTECT(Rf_allocVector(VECSXP, Rf_length(cell)));
  for (int i = 0; i < LENGTH(states); i++, cell = CDR(cell)) SET_VECTOR_ELT(states, i, dot_state(cell, i + 1, env));
  UNPROTECT(1);
  return states;
}

/* The argument is a list of `...` values with one element each. The first takes in the others. */
SEXP sdml_join_dots(SEXP arguments) {
  SEXP pieces = CADR(arguments), last = VECTOR_ELT(pieces, 0);
  for (R_xlen_t i = 1; i < XLENGTH(pieces); i++) {
    SEXP piece = VECTOR_ELT(pieces, i);
    last = SETCDR(last, Rf_cons(CAR(piece), R_NilValue));
    SET_TAG(last, TAG(piece));
  }
  return VECTOR_ELT(pieces, 0);
}

/* Forces a promise while its call reads quote(value), and then puts the call back. The arguments
 * are the promise's symbol and environment, and a list of the call that it was made from, the call
 * that it holds, and the value. */
SEXP sdml_force_call_as(SEXP arguments) {
  SEXP symbol = CADR(arguments), env = CADDR(arguments), parts = CADDDR(arguments);
  SEXP call = VECTOR_ELT(parts, 0);
  /* If R had copied the call, forcing would run it. */
  if (TYPEOF(call) != LANGSXP || call != VECTOR_ELT(parts, 1)) Rf_error("cannot restore a promise");
  SEXP function = PROTECT(CAR(call)), rest = PROTECT(CDR(call));
  SETCAR(call, Rf_findFun(R_QuoteSymbol, R_BaseEnv));
  SETCDR(call, Rf_cons(VECTOR_ELT(parts, 2), R_NilValue));
  Rf_eval(symbol, env);
  SETCAR(call, function);
  SETCDR(call, rest);
  UNPROTECT(2);
  return R_NilValue;
}
