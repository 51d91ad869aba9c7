# The way in and out for the formats that src/rust/formats parses.

read_format <- function(format, file, text = NULL, encoding = NULL) {
  # These formats have no index, so a URL is copied.
  read_native(read_other_format, c(work_settings(), format = format), file, text, encoding, in_place = FALSE)
}

write_format <- function(format, x, file, compress = NULL) {
  request <- c(work_settings(), list(x = x, format = format, utf8 = takes_bytes_for_utf8()))
  write_native(write_other_format, request, file, compress)
}

# These formats cannot mark a string as unconverted, so the C locale's bytes count as UTF-8.
takes_bytes_for_utf8 <- function() is_utf8_locale() || Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")

# Lets `write(path)` fill a temporary file, which then replaces `file` as safely as ours do.
write_through <- function(file, extension, write) {
  temporary <- temporary_file(paste0(".", extension))
  on.exit(unlink(temporary))
  write(temporary)
  write_native(copy_file, list(from = list(path = system_path(temporary))), file, NULL)
}
