# tools/test builds the Octave functions and names their folder in SDML_OCTAVE_DIR.
octave <- function(..., folder = Sys.getenv("SDML_OCTAVE_DIR")) {
  skip_if(!nzchar(folder), "the Octave functions are not built")
  script <- tempfile(fileext = ".m")
  writeLines(
    useBytes = TRUE,
    con = script,
    c(
      sprintf("addpath('%s');", folder),
      "function text = refusal(work)",
      "  try, work(); text = 'no error'; catch failure, text = [failure.identifier ' ' failure.message]; end",
      "end",
      ...,
      "disp('done')"
    )
  )
  said <- suppressWarnings(system2(
    "octave-cli",
    c("--quiet", "--norc", "--no-history", script),
    stdout = TRUE,
    stderr = TRUE
  ))
  expect("done" %in% said, paste(said, collapse = "\n"))
  said
}

in_scratch <- function(frame = parent.frame()) {
  withr::local_dir(withr::local_tempdir(.local_envir = frame), .local_envir = frame)
}
