# SPSS, Stata and SAS files, through haven.

haven_formats <- c(sav = "SPSS", zsav = "SPSS", dta = "Stata", xpt = "SAS")

read_with_haven <- function(file, format) {
  attempt <- paste("cannot read the", haven_formats[[format]], "file")
  # haven would take a name with a line break for the data themselves.
  if (!grepl("://", file, fixed = TRUE) && !file.exists(file)) {
    abort(attempt, ": there is no such file", file = file)
  }
  foreign_call(
    attempt = attempt,
    file = file,
    switch(
      format,
      dta = haven::read_dta(file, .name_repair = "minimal"),
      xpt = haven::read_xpt(file, .name_repair = "minimal"),
      haven::read_sav(file, user_na = TRUE, .name_repair = "minimal")
    )
  )
}

write_with_haven <- function(x, file, format) {
  x <- check_table(x, file)
  x[] <- lapply(x, factor_to_labelled, haven_formats[[format]] == "SPSS")
  name <- substr(
    gsub("[^A-Za-z0-9_]", "_", sub("^([^A-Za-z])", "_\\1", sub("[.].*", "", basename(file)))),
    1,
    32
  )
  losses <- NULL
  write_through(file, format, function(path) {
    foreign_call(
      attempt = paste("cannot write the", haven_formats[[format]], "file"),
      file = file,
      switch(
        format,
        dta = haven::write_dta(x, path),
        xpt = haven::write_xpt(x, path, name = name),
        haven::write_sav(x, path, compress = if (format == "zsav") "zsav" else "byte")
      )
    )
    # Reading it back finds every change, whatever the format and the version of haven.
    losses <<- haven_losses(x, read_with_haven(path, format))
  })
  warn_of_losses(losses, file)
}

# A variable whose every value has a label becomes a factor that remembers the codes.
labelled_to_factor <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  values <- as.vector(unclass(column))
  has_tags <- is.double(values) && any(haven::is_tagged_na(values))
  is_usable <- length(labels) > 0 &&
    !anyNA(labels) &&
    anyDuplicated(labels) + anyDuplicated(names(labels)) == 0
  if (!is_usable || has_tags || !all(is.na(values) | values %in% labels)) {
    return(column)
  }

  codes <- unname(labels)
  is_integer <- is_whole(codes) && all(abs(codes) <= .Machine$integer.max)
  others <- attributes(column)[setdiff(names(attributes(column)), c("labels", "class"))]
  factor <- structure(
    match(values, codes),
    levels = names(labels),
    class = "factor",
    SDMLcodes = if (is_integer && any(codes != seq_along(codes))) as.integer(codes),
    # The format's own codes are integers.
    SDMLvalues = if (!is_integer) codes
  )
  attributes(factor) <- c(attributes(factor), others)
  factor
}

factor_to_labelled <- function(column, is_spss) {
  if (!is.factor(column)) {
    return(column)
  }
  given <- attributes(column)
  codes <- Find(
    function(codes) length(codes) == nlevels(column),
    list(given[["SDMLvalues"]], given[["SDMLcodes"]], seq_len(nlevels(column)))
  )
  has_missing_codes <- any(c("na_values", "na_range") %in% names(given))
  if (has_missing_codes && is.numeric(codes)) {
    codes <- as.numeric(codes)
  }
  labelled <- haven::labelled(
    codes[as.integer(column)],
    if (length(codes) > 0) stats::setNames(codes, levels(column))
  )
  others <- given[setdiff(names(given), c("levels", "class", "SDMLcodes", "SDMLvalues"))]
  attributes(labelled) <- c(attributes(labelled), others, if (is.ordered(column)) list(ordered = TRUE))
  if (is_spss && has_missing_codes) {
    class(labelled) <- c("haven_labelled_spss", class(labelled))
  }
  labelled
}

haven_losses <- function(written, back) {
  columns <- if (identical(dim(written), dim(back))) Map(column_losses, written, back)
  whole <- c(
    if (is.null(columns)) "the blank rows at the end, or the shape",
    if (!identical(names(written), names(back))) "the column names as they are",
    lost_attributes(written, same_attributes(written, back))
  )
  c(list("the data frame" = whole), columns)
}

column_losses <- function(written, back) {
  plain <- function(column) {
    if (inherits(column, "difftime")) {
      column <- as.numeric(column, units = "secs")
    }
    if (is.character(column)) as.vector(unclass(column)) else as.numeric(unclass(column))
  }
  before <- plain(written)
  after <- plain(back)
  is_changed <- function(before, after) {
    xor(is.na(before), is.na(after)) |
      (before != after) %in% TRUE |
      is.nan(before) |
      (if (is.double(before) && is.double(after)) {
        !haven::na_tag(before) %in% c(NA, haven::na_tag(after))
      } else {
        FALSE
      })
  }
  rows <- which(is_changed(before, after))
  kind <- function(column) intersect(class(column), c("logical", "Date", "POSIXct", "difftime"))
  # Each program has display formats of its own, and the classes follow from the other attributes.
  ignored <- c("class", "tzone", "units", "display_width", "format.spss", "format.stata", "format.sas")
  clock <- if (inherits(written, "POSIXct")) wall_clock(written)
  is_shifted <- any(clock != before, na.rm = TRUE)
  c(
    if (is_shifted) "the time zone (clock times were written)",
    if (is_shifted && any(is_changed(clock, after))) "the fractions of a second",
    if (!is_shifted && length(rows) > 0) paste0("some values (in ", listed(paste("row", rows), 3), ")"),
    if (!identical(kind(written), kind(back))) paste("the type", kind(written)[1]),
    lost_attributes(written, c(ignored, same_attributes(written, back)))
  )
}

same_attributes <- function(written, back) {
  comparable <- function(value) {
    if (!is.atomic(value)) {
      return(value)
    }
    sort(paste(names(value), if (is.numeric(value)) as.numeric(value) else value))
  }
  Filter(
    function(name) identical(comparable(attr(written, name, TRUE)), comparable(attr(back, name, TRUE))),
    names(attributes(written))
  )
}
