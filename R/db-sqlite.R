# SQLite has a type for each value, and none for a column.

# It `needs_names` because the driver's own warning names a column that mixes types.
describe_in_sqlite <- function(conn, query, params) {
  empty <- probe_rows(conn, paste0("SELECT * FROM (", query$text, ") LIMIT 0"), params)
  # A subquery numbers the names that repeat.
  names <- as.character(names(empty))
  plain <- sub(":[0-9]+$", "", names)
  names[duplicated(plain)] <- plain[duplicated(plain)]
  types <- vapply(empty, function(column) class(column)[1], "")
  # Otherwise SQLite works a column such as random() out again for each use of it.
  has_hint <- numeric_version(query_rows(conn, "SELECT sqlite_version()")[[1]]) >= "3.35"
  hint <- if (has_hint) "MATERIALIZED"
  list(names = names, types = types, models = unname(as.list(empty)), hint = hint, needs_names = TRUE)
}

sqlite_rules <- function(conn) {
  # If a column starts with NULLs, RSQLite goes by its declared type, and takes DATE or JSON for numbers.
  # An expression has no declared type. The lowest integer is R's NA.
  number <- "CASE WHEN +%1$s IS -2147483648 THEN -2147483648.0 ELSE %1$s END"
  largest <- switch(conn@bigint, integer = 2^31 - 1, numeric = 2^53)
  is_large <- sprintf("typeof(%%1$s) = 'integer' AND %%1$s NOT BETWEEN -%1$.0f AND %1$.0f", largest)
  names(is_large) <- rep("the integers that are too large for the connection's `bigint`", length(is_large))
  in_text <- function(glob) paste0("typeof(%1$s) = 'text' AND (julianday(%1$s) IS NULL OR %1$s GLOB '", glob, "')")
  list(
    type_rule("^(numeric|integer|logical)$", number, checks = is_large),
    # These are the driver's `extended_types`.
    type_rule("^Date$", checks = c("the text that is no plain date" = in_text("????-??-???*[1-9]*"))),
    type_rule("^POSIXct$", checks = c("the text that is no plain time" = in_text("*:*[+-]*")))
  )
}

# Only a column of doubles changes a number.
sqlite_table_types <- function(conn, table, names) {
  empty <- query_rows(conn, paste("SELECT * FROM", table, "LIMIT 0"))
  is_double <- vapply(empty, function(column) identical(class(column), "numeric"), NA, USE.NAMES = FALSE)
  ifelse(is_double, "double", "")[match(tolower(names), tolower(names(empty)))]
}

sqlite_losses <- function(column, conn) {
  has_dates <- isTRUE(attr(conn, "extended_types"))
  c(
    if (is.logical(column) && !all(is.na(column))) "the logical type (0 and 1 were written)",
    if (inherits(column, "Date") && !has_dates) "the dates (days since 1970 were written)",
    if (inherits(column, "POSIXct") && !has_dates) "the times (seconds since 1970 were written)",
    values = if (any(is.nan(doubles_of(column)))) "the NaN (written as NULL)"
  )
}
