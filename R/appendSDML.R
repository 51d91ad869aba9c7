appendSDML <- function(
  x,
  file,
  ...,
  title = deparse(substitute(x), nlines = 20),
  source = "R",
  version = " ",
  date = NULL,
  comment = " ",
  properties = NULL,
  compress = NULL,
  sync = FALSE,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  check_no_dots(...)
  if (!is.data.frame(x)) {
    abort("`x` must be a data frame")
  }
  if (!is_string(file) || !nzchar(file)) {
    abort("`file` must be a path")
  }
  request <- list(
    x = x,
    appends = TRUE,
    description = description_strings(title, source, date, version, comment),
    properties = if (is.null(properties) || is.list(properties)) properties else list(properties),
    promises = "force",
    sync = check_flag(sync),
    utf8 = is_utf8_locale()
  )
  write_native(write_sdml, c(work_settings(threads, progress), request), file, compress)
}
