# Turns whatever a user can write to into a path, which is what Rust writes.

# Runs an entry point that writes, with the path and the compression added to its request.
write_native <- function(entry, request, file, compress) {
  if (!inherits(file, "connection") && !is_string(file)) {
    abort("`file` must be a path, a connection, or \"\" for the console")
  }
  compress <- compression(compress, file)
  write <- function(path, label) {
    run_native(entry, c(list(path = system_path(path), compress = compress), request), label)
  }
  if (is_string(file) && nzchar(file)) {
    write(file, file)
    return(invisible())
  }
  label <- if (!identical(file, "")) file_label(file)
  connection <- if (identical(file, "")) stdout() else file
  is_open <- isOpen(connection)
  if (!is_open) {
    on.exit(close(connection))
  }
  if (is_open && is_text_mode(connection) && compress != "none") {
    abort("`compress` needs a path or a binary connection")
  }

  # A connection gets nothing until the whole document exists.
  spool <- temporary_file()
  on.exit(unlink(spool), add = TRUE)
  write(spool, label)
  as_sdml_error(copy_to_connection(spool, connection), "cannot write to the connection", label)
  invisible()
}

copy_to_connection <- function(path, connection) {
  spool <- file(path, "rb")
  on.exit(close(spool))
  if (!isOpen(connection)) {
    open(connection, "wb")
  }
  by_lines <- is_text_mode(connection)
  if (!by_lines || !re_encodes(connection)) {
    return(copy_connection(spool, connection, by_lines))
  }
  # R does not say which encoding it is. Text in ASCII that declares none is right in any of them.
  writeLines(as_ascii(sub(" encoding=\"UTF-8\"", "", readLines(spool, 1), useBytes = TRUE)), connection)
  # The index would no longer fit the text.
  copy_connection(spool, connection, by_lines, function(lines) as_ascii(lines[!startsWith(lines, "<?sdml-index ")]))
}

# This warning is the one public sign that a connection was given an `encoding`.
re_encodes <- function(connection) {
  sign <- gettextf("text connection used with %s(), results may be incorrect", "writeChar", domain = "R")
  identical(tryCatch(writeChar("", connection, eos = NULL), condition = conditionMessage), sign)
}

# XML text never has a literal `<`, so what iconv() puts in cannot be mistaken.
as_ascii <- function(lines) {
  gsub("<U[+]([0-9A-F]+)>", "&#x\\1;", iconv(lines, "UTF-8", "ASCII", sub = "Unicode"))
}

compression_extensions <- c(gz = "gzip", bz2 = "bzip2", xz = "xz", zst = "zstd")

file_extension <- function(path) tolower(sub("^.*[.]([[:alnum:]]+)$|^.*$", "\\1", path, useBytes = TRUE))

compression <- function(compress, file) {
  if (is.null(compress)) {
    by_extension <- if (is_string(file)) compression_extensions[file_extension(file)] else NA
    return(if (is.na(by_extension)) "none" else unname(by_extension))
  }
  if (isTRUE(compress)) {
    return("gzip")
  }
  if (isFALSE(compress)) {
    return("none")
  }
  check_choice(compress, c("none", unname(compression_extensions)))
}
