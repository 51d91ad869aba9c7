# Rust calls this about ten times a second with the fraction done and the seconds spent.
show_progress <- function(work) {
  if (work[2] < 2) {
    return(invisible())
  }
  done <- min(max(work[1], 0), 1)
  width <- max(10, min(getOption("width") - 20, 50))
  filled <- round(done * width)
  bar <- sprintf(
    "[%s%s] %3.0f%% %.0fs",
    strrep("=", filled),
    strrep(" ", width - filled),
    100 * done,
    work[2]
  )
  state$progress_width <- nchar(bar)
  cat("\r", bar, sep = "", file = stderr())
}

clear_progress <- function() {
  if (is.null(state$progress_width)) {
    return(invisible())
  }
  cat("\r", strrep(" ", state$progress_width), "\r", sep = "", file = stderr())
  state$progress_width <- NULL
}
