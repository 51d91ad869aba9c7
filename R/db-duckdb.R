# DuckDB's driver gives doubles for all large numbers, and takes integer64 for doubles.

describe_in_duckdb <- function(conn, query, params) {
  about <- probe_rows(conn, paste("DESCRIBE", query$text), if (length(params) > 0) lapply(params, `[`, 1))
  list(names = about$column_name, types = about$column_type)
}

duckdb_rules <- function(conn) {
  wants_integer64 <- identical(tryCatch(conn@driver@convert_opts$bigint, error = function(error) NULL), "integer64")
  text <- "%1$s::VARCHAR"
  is_infinite <- c("the infinite dates (they are NA)" = "NOT isfinite(%1$s)")
  finite <- "CASE WHEN isfinite(%1$s) THEN %1$s END"
  inside <- "regexp_matches(%1$s::VARCHAR, '[0-9.]{16}|-2147483648|[0-9] (month|year)')"
  list(
    # The lowest integer is R's NA.
    type_rule("^INTEGER$", "%1$s::DOUBLE", "integer"),
    type_rule("^U?BIGINT$", text, if (wants_integer64) "integer64" else "double"),
    type_rule("^(U?HUGEINT|BIGNUM|VARINT)$", text, "double"),
    type_rule("^DECIMAL[(][0-9,]+[)]$", text, decimal_numbers),
    type_rule("^(TIME WITH TIME ZONE|BIT)$", text),
    type_rule("^TIMESTAMP_NS$", "%1$s::TIMESTAMP", checks = c("the nanoseconds" = "mod(epoch_ns(%1$s), 1000) <> 0")),
    type_rule("^DATE$", finite, checks = is_infinite),
    type_rule(
      "^TIMESTAMP[A-Z_ ]*$",
      finite,
      checks = c(is_infinite, far_time_check("1970 + epoch_us(%1$s) / 31556952e6", "epoch_us(%1$s)"))
    ),
    type_rule("^INTERVAL$", checks = c("the months (each is 30 days)" = "year(%1$s) <> 0 OR month(%1$s) <> 0")),
    type_rule(
      "^(?!ENUM).*(BIGINT|HUGEINT|DECIMAL|\\bINTEGER|INTERVAL)",
      checks = c("the exact numbers inside the cells (cast to text to keep them)" = inside)
    )
  )
}

duckdb_types <- c(
  integer64 = "BIGINT", Date = "DATE", POSIXct = "TIMESTAMP",
  logical = "BOOLEAN", integer = "INTEGER", double = "DOUBLE", character = "VARCHAR", list = "BLOB"
)

insert_into_duckdb <- function(conn, table, x, types) {
  spelt <- function(column) {
    if (inherits(column, "integer64")) {
      return(integer64_text(column))
    }
    if (!inherits(column, c("Date", "POSIXct"))) {
      return(if (is.list(column)) unclass(column) else column)
    }
    text <- sub("^(\\S+)(.*) BC$", "\\1 (BC)\\2", time_text(column, suffix = "+00"))
    replace(text, is.infinite(column), ifelse(bare_values(column)[is.infinite(column)] > 0, "infinity", "-infinity"))
  }
  DBI::dbAppendTable(conn, table, each_column(x, spelt))
}
