# rio's hooks for other formats. R registers them once both packages are loaded.

# rio marks `file` with a class. Its older releases give a connection for a .gz file.
rio_file <- function(file) {
  if (inherits(file, "connection")) `oldClass<-`(file, setdiff(oldClass(file), "rio_sdml")) else unclass(file)
}

#' @rawNamespace S3method(rio::.import, rio_sdml, rio_import)
rio_import <- function(file, which = NULL, ...) {
  is_partial <- any(c("select", "where", "rows") %in% ...names())
  if (is_partial && !is.null(which) && is.character(file) && !holds_table(unclass(file))) {
    return(rio_import(file, element = which, ...))
  }
  x <- readSDML(rio_file(file), ...)
  file <- if (is.character(file)) unclass(file)
  # rio asks for the first table of any file, and would give whatever we return the class of a data frame.
  if (is.list(x) && !is.data.frame(x) && !is.object(x) && length(x) > 0) {
    x <- chosen_element(x, which, file)
  }
  if (is.matrix(x)) {
    x <- as.data.frame(x)
  }
  if (!is.data.frame(x)) {
    abort("rio takes only a table, not a ", class(x)[1], "; use readSDML()", file = file)
  }
  x
}

holds_table <- function(file) !is.null(read_native(read_heading, work_settings(), file)$rows)

chosen_element <- function(x, which, file) {
  if (is.null(which)) {
    if (length(x) > 1) warn("this is the first of ", length(x), " elements; choose one with `which`", file = file)
    which <- 1
  }
  if (length(which) != 1 || !is_keys(which) || !which %in% if (is.character(which)) names(x) else seq_along(x)) {
    abort("`which` must be the name or the position of one of the ", counted(length(x), "element"), file = file)
  }
  x[[which]]
}

#' @rawNamespace S3method(rio::.export, rio_sdml, rio_export)
rio_export <- function(file, x, ..., title = "") writeSDML(x, rio_file(file), title = title, ...)
