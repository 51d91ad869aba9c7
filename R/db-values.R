# Gives a column the plain type that a database takes, and says what that loses.

database_column <- function(column) {
  if (is.factor(column)) {
    return(as.character(column))
  }
  if (inherits(column, "integer64")) {
    return(structure(bare_values(column), class = "integer64"))
  }
  if (inherits(column, "POSIXct")) {
    return(.POSIXct(as.numeric(column), "UTC"))
  }
  if (inherits(column, "difftime")) {
    return(as.numeric(column, units = "secs"))
  }
  if (inherits(column, "ITime")) {
    return(as.numeric(bare_values(column)))
  }
  if (inherits(column, "Date")) .Date(as.numeric(column)) else bare_values(column)
}

database_column_losses <- function(column) {
  typed <- c(factor = "levels", POSIXct = "tzone", difftime = "units")
  has_zone <- inherits(column, "POSIXct") && !isTRUE(attr(column, "tzone")[1] %in% c("UTC", "GMT"))
  has_tags <- is.double(column) && !inherits(column, "integer64") && any(is_tagged(bare_values(column)))
  c(
    if (has_zone) "the time zone (the same moments were written in UTC)",
    if (inherits(column, c("difftime", "ITime"))) "the unit (seconds were written)",
    if (is.factor(column)) "the levels (the labels were written as text)",
    values = if (has_tags) "the letters of the missing values",
    lost_classes(column, "integer64"),
    lost_attributes(column, c("class", typed[names(typed) %in% oldClass(column)]))
  )
}
