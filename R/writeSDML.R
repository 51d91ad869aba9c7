writeSDML <- function(
  x,
  file = "",
  textdata = NULL,
  dtd = NULL,
  sep = " &#x000A;&#x000D;",
  na.string = "NA",
  null.string = "NULL",
  posinf.string = "+Inf",
  neginf.string = "-Inf",
  nan.string = "NaN",
  true = "1",
  false = "0",
  title = deparse(substitute(x)),
  source = "R",
  version = " ",
  date = NULL,
  comment = " ",
  properties = NULL,
  ...,
  unsupported = c("error", "drop", "reset"),
  promises = c("force", "keep"),
  compress = NULL,
  sync = FALSE,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  check_no_dots(...)
  # Under do.call(), the expression is the whole object.
  if (missing(title)) {
    title <- deparse(substitute(x), nlines = 20)
  }
  request <- c(
    work_settings(threads, progress),
    list(
      x = x,
      textdata = if (!is.null(textdata)) check_flag(textdata),
      dtd = if (!is.null(dtd)) check_string(dtd),
      sep = check_string(sep),
      na.string = check_string(na.string),
      null.string = check_string(null.string),
      posinf.string = check_string(posinf.string),
      neginf.string = check_string(neginf.string),
      nan.string = check_string(nan.string),
      true = check_string(true),
      false = check_string(false),
      description = description_strings(title, source, date, version, comment),
      properties = if (is.null(properties) || is.list(properties)) properties else list(properties),
      unsupported = check_choice(unsupported, c("error", "drop", "reset")),
      promises = check_choice(promises, c("force", "keep")),
      sync = check_flag(sync) && is_string(file) && nzchar(file),
      utf8 = is_utf8_locale()
    )
  )
  write_native(write_sdml, request, file, compress)
}
