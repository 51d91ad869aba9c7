validateSDML <- function(
  file = "",
  text = NULL,
  ...,
  like = NULL,
  encoding = NULL,
  limit = NULL,
  xinclude = TRUE,
  root = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  check_no_dots(...)
  settings <- read_settings(threads, progress, limit, xinclude, root)
  with_source(file, text, encoding, function(source, label) {
    request <- c(source, settings)
    prototype <- list(has_like = !is.null(like), x = like, unsupported = "reset", utf8 = is_utf8_locale())
    found <- find_problems(c(request, prototype), label)
    can_load <- found$has_language && found$size <= 1e7 && !"error" %in% found$problems$severity
    rbind(found$problems, if (can_load) loading_problem(request))
  })
}

problem_frame <- function(problems, severity) {
  data.frame(
    line = problems$line,
    column = problems$column,
    path = problems$path,
    severity = severity,
    message = paste0(ifelse(is.na(problems$part), "", paste0("in the part ", problems$part, ": ")), problems$message)
  )
}

find_problems <- function(request, label) {
  found <- run_native(validate_sdml, request, label)
  found$problems <- problem_frame(found$problems, found$severity)
  found
}

# Only building them shows whether R accepts a file's functions and environments.
loading_problem <- function(request) {
  tryCatch(
    {
      suppressWarnings(run_native(read_sdml, request, NULL))
      NULL
    },
    sdml_error = function(error) {
      error$message <- error$reason
      problem_frame(error, "error")
    }
  )
}
