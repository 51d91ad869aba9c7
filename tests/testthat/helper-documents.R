# Hand-made documents.

real_type <- "<numeric><real/></numeric>"
integer_type <- "<numeric><integer/></numeric>"

document <- function(body, head = "", root = "<StatDataML>") {
  paste0(head, root, "\n<dataset>\n", body, "\n</dataset>\n</StatDataML>\n")
}

an_array <- function(size, type, data, properties = "") {
  dims <- paste0("<dim size=\"", size, "\"/>", collapse = "")
  paste0(
    "<array><dimension>",
    dims,
    "</dimension><type>",
    type,
    "</type>",
    properties,
    "\n",
    data,
    "</array>"
  )
}

a_list <- function(..., properties = "") {
  items <- c(...)
  names <- paste0(sprintf("<e>%s</e>", names(items)), collapse = "")
  sprintf(
    "<list><dimension><dim size=\"%d\">%s</dim></dimension>%s<listdata>%s</listdata></list>",
    length(items),
    names,
    properties,
    paste(items, collapse = "")
  )
}

properties <- function(...) paste0("<properties>", a_list(...), "</properties>")

strings <- function(...) {
  an_array(
    ...length(),
    "<character/>",
    paste0("<data>", paste0("<e>", c(...), "</e>", collapse = ""), "</data>")
  )
}

integers <- function(..., properties = "") {
  an_array(
    length(c(...)),
    integer_type,
    paste("<textdata>", paste(c(...), collapse = " "), "</textdata>"),
    properties
  )
}

read_body <- function(body, ...) readSDML(text = document(body), ...)

as_file <- function(content, extension = ".sdml") {
  file <- tempfile(fileext = extension)
  writeBin(if (is.raw(content)) content else charToRaw(enc2utf8(content)), file)
  file
}

bytes_of <- function(file) readBin(file, "raw", file.size(file))

written <- function(x, ...) {
  file <- tempfile()
  on.exit(unlink(file))
  writeSDML(x, file, ..., title = "x", date = "2026-01-05")
  text <- rawToChar(bytes_of(file))
  Encoding(text) <- "UTF-8"
  text
}

sample_file <- function(name) system.file("extdata", name, package = "StatDataML", mustWork = TRUE)

sample_text <- function(name) paste(readLines(sample_file(name)), collapse = "\n")

case_file <- function(name) test_path("fixtures", "cases", name)
