# SPSS, Stata and SAS files, through haven.

haven_formats <- c(sav = "SPSS", zsav = "SPSS", dta = "Stata", xpt = "SAS")

read_with_haven <- function(file, format) {
  attempt <- paste("cannot read the", haven_formats[[format]], "file")
  # haven would take a name with a line break for the data themselves.
  if (!grepl("://", file, fixed = TRUE) && !file.exists(file)) {
    abort(attempt, ": there is no such file", file = file)
  }
  if (format == "xpt") {
    return(read_transport_file(file, attempt))
  }
  foreign_call(read_haven_table(file, format), attempt, file)
}

read_haven_table <- function(file, format) {
  switch(format,
    dta = haven::read_dta(file, .name_repair = "minimal"),
    xpt = haven::read_xpt(file, .name_repair = "minimal"),
    haven::read_sav(file, user_na = TRUE, .name_repair = "minimal")
  )
}

# A transport file may hold several data sets, and haven would read them all as one.
read_transport_file <- function(file, attempt) {
  bytes <- with_source(file, NULL, NULL, function(source, label) {
    as_sdml_error(decompressed_bytes(source$path), attempt, label)
  })
  # The file is made of 80-byte records. Each data set starts with these two.
  records <- function(pattern) grepRaw(paste0("HEADER RECORD*******", pattern), bytes, fixed = TRUE, all = TRUE)
  starts <- intersect(records("MEMB"), records("DSC") - 80)
  starts <- starts[starts %% 80 == 1]
  if (length(starts) < 2) {
    return(foreign_call(read_haven_table(file, "xpt"), attempt, file))
  }
  tables <- Map(starts, c(starts[-1] - 1, length(bytes)), f = function(start, end) {
    foreign_call(read_haven_table(c(bytes[seq_len(starts[1] - 1)], bytes[start:end]), "xpt"), attempt, file)
  })
  name_width <- if (rawToChar(bytes[starts[1] + 24:25]) == "V8") 32 else 8
  name_at <- function(start) Filter(as.logical, bytes[start + 167 + seq_len(name_width)])
  stats::setNames(tables, vapply(starts, function(start) trimws(rawToChar(name_at(start))), ""))
}

decompressed_bytes <- function(path) {
  from <- gzfile(path, "rb")
  to <- rawConnection(raw(), "wb")
  on.exit(lapply(list(from, to), close))
  copy_connection(from, to, by_lines = FALSE)
  rawConnectionValue(to)
}

write_with_haven <- function(x, file, format) {
  program <- haven_formats[[format]]
  x <- check_table(x, file)
  prepared <- lapply(x, prepare_column, program)
  table <- list2DF(lapply(prepared, `[[`, "column"), nrow(x))
  names(table) <- legal_names(names(x), program)
  title <- attr(x, "label", exact = TRUE)
  attr(table, "label") <- if (is_string(title)) fitted_text(title, haven_limits[[program]]$title)
  require_sound_strings(table, names(x), program, file)

  table_losses <- NULL
  write_through(file, format, function(path) {
    write_haven_table(table, path, format, file, names(x))
    # Reading it back finds any other change, whatever the version of haven.
    back <- foreign_call(read_haven_table(path, format), paste("cannot write the", program, "file"), file, path)
    table_losses <<- haven_losses(x, table, back, lapply(prepared, `[[`, "losses"))
  })
  warn_of_new_names(names(x), names(table), program, file)
  warn_of_losses(table_losses, file)
}

write_haven_table <- function(table, path, format, file, own_names) {
  write <- function(table) {
    switch(format,
      dta = haven::write_dta(table, path),
      xpt = haven::write_xpt(table, path, name = legal_names(sub("[.].*", "", basename(file)), "SAS")),
      haven::write_sav(table, path, compress = if (format == "zsav") "zsav" else "byte")
    )
  }
  attempt <- paste("cannot write the", haven_formats[[format]], "file")
  tryCatch(foreign_call(write(table), attempt, file, path), sdml_error = function(error) {
    # haven's own message gives a position at best, so find the column that fails alone.
    for (at in seq_along(table)) {
      foreign_call(write(table[at]), paste(attempt, "because of the column", quoted(own_names[at])), file, path)
    }
    stop(error)
  })
}
