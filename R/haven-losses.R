# Compares what was given to haven with what it reads back.
#
# A loss is named "values" if it is about those, and not about what describes them.

# `x` is the user's table, and `known` has what was lost in preparing each of its columns.
haven_losses <- function(x, written, back, known) {
  is_whole <- identical(dim(written), dim(back))
  columns <- if (is_whole) Map(c, known, Map(column_losses, written, back)) else known
  whole <- c(
    values = if (!is_whole) "the blank rows at the end, or the shape",
    if (!identical(names(written), names(back))) "the column names as they are",
    lost_classes(x),
    lost_attributes(x, same_attributes(x, back, setdiff(names(attributes(x)), "row.names")))
  )
  c(list("the data frame" = whole), lapply(columns, function(losses) losses[!duplicated(losses)]))
}

column_losses <- function(written, back) {
  kind <- function(column) c(time_kind(column), "number")[1]
  unchecked <- c("class", "tzone", "units", "width", display_attributes)
  checked <- setdiff(names(attributes(written)), unchecked)
  kept <- same_attributes(written, back, checked)
  c(
    changed_rows(differing_rows(bare_values(written), bare_values(back))),
    if (kind(written) != kind(back)) paste("the type", kind(written)),
    if (length(kept) < length(checked)) lost_attributes(written, c(unchecked, kept))
  )
}

differing_rows <- function(before, after) {
  rows <- which(before != after)
  if (!anyNA(before) && !anyNA(after)) {
    return(rows)
  }
  missing <- which(is.na(before) | is.na(after))
  before <- before[missing]
  after <- after[missing]
  is_changed <- is.na(before) != is.na(after) | is.nan(before)
  if (is.double(before) && is.double(after)) {
    tagged <- which(haven::is_tagged_na(before))
    tags <- function(values) tolower(haven::na_tag(values[tagged]))
    is_changed[tagged[!(tags(before) == tags(after)) %in% TRUE]] <- TRUE
  }
  if (any(is_changed)) sort(c(rows, missing[is_changed])) else rows
}

changed_rows <- function(rows) {
  if (length(rows) > 0) c(values = paste0("some values (in ", listed(paste("row", rows), 3), ")"))
}

# Those of these attributes that came back.
same_attributes <- function(written, back, names) {
  is_same <- function(name) have_same_entries(attr(written, name, TRUE), attr(back, name, TRUE))
  names[vapply(names, is_same, NA)]
}

# haven may change the order of labels, and the type of their codes.
have_same_entries <- function(one, other) {
  if (identical(one, other)) {
    return(TRUE)
  }
  if (!is.atomic(one) || !is.atomic(other) || length(one) != length(other)) {
    return(length(one) + length(other) == 0)
  }
  entries <- function(x) {
    values <- bare_values(x)
    paste(names(x), if (is.numeric(values)) sprintf("%.17g", as.numeric(values)) else values)
  }
  own <- entries(one)
  counts <- function(entries) tabulate(match(entries, own), length(own))
  identical(counts(own), counts(entries(other)))
}
