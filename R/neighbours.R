# The way in and out for the formats that src/rust/formats parses.

read_format <- function(format, file, text = NULL, encoding = NULL, choices = list()) {
  with_source(file, text, encoding, function(source, label) {
    run_native(read_neighbour, c(source, work_settings(), choices, format = format), label)
  })
}

write_format <- function(format, x, file, compress = NULL) {
  # These formats cannot mark a string as unconverted, so the C locale's bytes count as UTF-8.
  is_utf8 <- is_utf8_locale() || Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
  request <- c(work_settings(), list(x = x, format = format, utf8 = is_utf8))
  with_target(file, compress, function(target, label) {
    run_native(write_neighbour, c(target, request), label)
  })
}

# Lets `write(path)` fill a temporary file, which then replaces `file` as safely as ours do.
write_through <- function(file, extension, write) {
  temporary <- temporary_file(paste0(".", extension))
  on.exit(unlink(temporary))
  write(temporary)
  with_target(file, NULL, function(target, label) {
    run_native(adopt_file, c(target, list(from = list(path = system_path(temporary)))), label)
  })
}
