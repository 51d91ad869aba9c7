# Compares what was given to haven with what it reads back.

# `x` is the user's table, and `known` has what was lost in preparing each of its columns.
haven_losses <- function(x, written, back, known) {
  is_whole <- identical(dim(written), dim(back))
  columns <- if (is_whole) Map(c, known, Map(column_losses, written, back)) else known
  whole <- c(
    if (!is_whole) "the blank rows at the end, or the shape",
    if (!identical(names(written), names(back))) "the column names as they are",
    lost_classes(x),
    lost_attributes(x, same_attributes(x, back))
  )
  c(list("the data frame" = whole), lapply(columns, unique))
}

column_losses <- function(written, back) {
  before <- bare_values(written)
  after <- bare_values(back)
  is_changed <- xor(is.na(before), is.na(after)) | (before != after) %in% TRUE | is.nan(before)
  if (is.double(before) && is.double(after)) {
    tags <- function(values) tolower(haven::na_tag(values))
    is_changed <- is_changed | (!is.na(tags(before)) & !(tags(before) == tags(after)) %in% TRUE)
  }
  kind <- function(column) intersect(class(column), c("Date", "POSIXct", "difftime"))
  c(
    changed_rows(is_changed),
    if (!identical(kind(written), kind(back))) paste("the type", c(kind(written), "number")[1]),
    lost_attributes(written, c("class", "tzone", "units", "width", display_attributes, same_attributes(written, back)))
  )
}

changed_rows <- function(is_changed) {
  if (any(is_changed)) paste0("some values (in ", listed(paste("row", which(is_changed)), 3), ")")
}

same_attributes <- function(written, back) {
  comparable <- function(value) {
    if (!is.atomic(value)) {
      return(value)
    }
    values <- bare_values(value)
    sort(paste(names(value), if (is.numeric(values)) sprintf("%.17g", as.numeric(values)) else values))
  }
  Filter(
    function(name) identical(comparable(attr(written, name, TRUE)), comparable(attr(back, name, TRUE))),
    names(attributes(written))
  )
}
