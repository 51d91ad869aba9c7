# The <description> of a file, to and from the list that users see.

description_strings <- function(title, source, date, version, comment) {
  if (is.null(date)) {
    date <- time_of_writing()
  }
  if (inherits(date, "POSIXt")) {
    date <- sub("(..)$", ":\\1", format(date, "%Y-%m-%dT%H:%M:%S%z"))
  }
  fields <- list(title = title, source = source, date = date, version = version, comment = comment)
  strings <- vapply(names(fields), USE.NAMES = FALSE, FUN.VALUE = "", function(name) {
    text <- as_sdml_error(as.character(fields[[name]]), paste0("`", name, "` must be text"), NULL)
    if (length(text) == 1) text else paste(text, collapse = "")
  })
  c(
    strings,
    remembered(
      "creator",
      paste0(
        "R-",
        getRversion(),
        ":StatDataML_",
        getNamespaceVersion("StatDataML")
      )
    )
  )
}

# See https://reproducible-builds.org/docs/source-date-epoch/
time_of_writing <- function() {
  fixed <- Sys.getenv("SOURCE_DATE_EPOCH")
  if (!nzchar(fixed)) {
    return(Sys.time())
  }
  if (!grepl("^[0-9]{1,11}$", fixed, useBytes = TRUE)) {
    abort("SOURCE_DATE_EPOCH must be a whole number of seconds since 1970")
  }
  .POSIXct(as.numeric(fixed), "UTC")
}

as_properties <- function(properties) if (is.null(properties) || is.list(properties)) properties else list(properties)

named_description <- function(fields) {
  stats::setNames(fields, c("title", "source", "date", "version", "comment", "creator"))
}

with_description <- function(document) {
  is_shared <- switch(
    typeof(document$dataset),
    symbol = ,
    builtin = ,
    special = TRUE,
    environment = !is.null(environment_name(document$dataset)),
    FALSE
  )
  if (is_shared) {
    warn("the object is one of R's own, so it cannot carry the description: use inspectSDML()")
    return(document$dataset)
  }
  x <- if (is.null(document$dataset)) list() else document$dataset
  name <- "SDMLdescription"
  attr(x, name) <- c(named_description(document$description), document["properties"])
  if (!isS4(x) && "data.table" %in% oldClass(x)) with_spare_columns(x) else x
}
