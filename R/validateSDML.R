validateSDML <- function(
  file = "",
  text = NULL,
  ...,
  encoding = NULL,
  limit = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  check_no_dots(...)
  settings <- read_settings(threads, progress, limit)
  with_source(file, text, encoding, function(source, label) {
    request <- c(source, settings)
    found <- find_problems(request, label)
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
    message = problems$message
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
