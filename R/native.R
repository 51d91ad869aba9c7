# Calls Rust, and turns what it returns into a value, warnings or an error.
#
# Rust stops any jump that R attempts under it (see src/guard.c). If the jump was for an error,
# that error is reported with its place in the file. Any other, such as an interrupt, is resumed.
run_native <- function(entry, request, file) {
  on.exit(clear_progress())
  force(request)
  r_error <- NULL
  outcome <- tryCatch(
    withCallingHandlers(
      {
        outcome <- entry(request)
        if (isTRUE(outcome$jumped) && is.null(r_error)) {
          resume_jump()
        }
        outcome
      },
      error = function(error) r_error <<- error
    ),
    error = function(error) abort(conditionMessage(error), file = file)
  )
  if (is.null(outcome)) {
    abort("there is not enough memory", file = file)
  }
  if (!is.null(outcome$error)) {
    if (outcome$jumped) {
      outcome$error$message <- paste0(outcome$error$message, conditionMessage(r_error))
    }
    stop(problem_condition("error", outcome$error, 1, file))
  }
  warn_of(outcome$warnings, file)
  outcome$value
}

# What the package remembers between calls.
state <- new.env(parent = emptyenv())

remembered <- function(name, value) {
  if (is.null(state[[name]])) {
    state[[name]] <- value
  }
  state[[name]]
}

# The part of a request that says how to work, not on what.
work_settings <- function(
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  list(threads = thread_count(threads), progress = check_flag(progress))
}

read_settings <- function(threads, progress, limit, xinclude = TRUE, root = NULL) {
  if (!is.null(limit) && !(is.numeric(limit) && length(limit) == 1 && isTRUE(limit >= 0))) {
    abort("`limit` must be a number of bytes, or Inf")
  }
  if (!is.null(root) && !(is_string(root) && dir.exists(system_path(root)))) {
    abort("`root` must be the path of a folder")
  }
  c(work_settings(threads, progress), list(
    limit = if (!is.null(limit)) as.numeric(limit),
    ignores_links = !check_flag(xinclude),
    root = if (!is.null(root)) system_path(root)
  ))
}

thread_count <- function(threads) {
  if (is.null(threads)) {
    limit <- suppressWarnings(as.integer(Sys.getenv("OMP_THREAD_LIMIT")))
    threads <- max(1, min(remembered("cores", available_cores()), 8, limit, na.rm = TRUE))
  }
  if (!is_count(threads)) {
    abort("`threads` must be a whole number, 1 or more")
  }
  limits_cores <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  is_checking <- limits_cores || nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))
  min(threads, if (is_checking) 2 else 64)
}
