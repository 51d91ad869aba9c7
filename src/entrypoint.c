#include <Rinternals.h>
#include <R_ext/Rdynload.h>

void R_init_statdataml_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);
void sdml_init_guard(void);
SEXP sdml_resume_jump(SEXP unused);

/* extendr owns the table of .Call routines, so the one written in C is an .External. */
static const R_ExternalMethodDef external_routines[] = {
  {"sdml_resume_jump", (DL_FUNC) &sdml_resume_jump, 0},
  {NULL, NULL, 0}
};

void R_init_StatDataML(DllInfo *dll) {
  register_extendr_panic_hook();
  sdml_init_guard();
  R_registerRoutines(dll, NULL, NULL, NULL, external_routines);
  R_init_statdataml_extendr(dll);
  R_useDynamicSymbols(dll, FALSE);
}
