#include <Rinternals.h>
#include <R_ext/Rdynload.h>

void R_init_statdataml_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);
void sdml_init_guard(void);
SEXP sdml_resume_jump(SEXP unused);
SEXP sdml_binding_states(SEXP arguments);
SEXP sdml_dot_states(SEXP arguments);
SEXP sdml_join_dots(SEXP arguments);
SEXP sdml_force_call_as(SEXP arguments);

/* extendr owns the table of .Call routines, so those written in C are .External. */
static const R_ExternalMethodDef external_routines[] = {
  {"sdml_resume_jump", (DL_FUNC) &sdml_resume_jump, 0},
  {"sdml_binding_states", (DL_FUNC) &sdml_binding_states, 2},
  {"sdml_dot_states", (DL_FUNC) &sdml_dot_states, 2},
  {"sdml_join_dots", (DL_FUNC) &sdml_join_dots, 1},
  {"sdml_force_call_as", (DL_FUNC) &sdml_force_call_as, 3},
  {NULL, NULL, 0}
};

void R_init_StatDataML(DllInfo *dll) {
  register_extendr_panic_hook();
  sdml_init_guard();
  R_registerRoutines(dll, NULL, NULL, NULL, external_routines);
  R_init_statdataml_extendr(dll);
  R_useDynamicSymbols(dll, FALSE);
}
