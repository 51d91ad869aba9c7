# MariaDB and MySQL. Their drivers tell only R's type for a column, and misread unsigned numbers and negative times.

describe_in_mariadb <- function(conn, query, params) {
  # Only an outermost query may have these hints.
  hint <- "(/[*]![0-9]*\\s*)?(SQL_(NO_)?CACHE|SQL_BUFFER_RESULT|SQL_CALC_FOUND_ROWS|HIGH_PRIORITY)\\b\\s*([*]/\\s*)?"
  first <- regexpr("select", query$masked, ignore.case = TRUE)
  rest <- substring(query$text, first, nchar(query$text))
  rest <- sub(paste0("(?i)^(select\\s+(distinct\\s+)?)(", hint, ")+"), "\\1", rest, perl = TRUE)
  text <- paste0(substr(query$text, 1, first - 1), rest)
  # A derived table cannot repeat a name, and WITH cannot stand in plain brackets.
  has_with <- grepl("^\\s*with\\b", query$masked, ignore.case = TRUE)
  empty <- probe_rows(conn, sprintf(if (has_with) "SELECT * FROM (%s) AS q LIMIT 0" else "(%s) LIMIT 0", text), params)
  list(names = names(empty), types = vapply(empty, function(column) class(column)[1], ""), text = with_limit(text))
}

# The server drops the order and the offset of a subquery that has no limit.
with_limit <- function(text) {
  outer <- masked_sql(text, TRUE)
  inner <- gregexpr("[(](?:[^()]++|(?R))*+[)]", outer, perl = TRUE)
  regmatches(outer, inner) <- list(strrep(" ", nchar(regmatches(outer, inner)[[1]])))
  find <- function(words) regexpr(paste0("(?i)(?<![.\\w])(", words, ")"), outer, perl = TRUE)
  if (find("limit\\s+[0-9?]|fetch\\s+(first|next)\\b") > 0) {
    return(text)
  }
  limit <- if (find("offset\\s+\\S+\\s+rows?\\b") > 0) "FETCH FIRST %s ROWS ONLY " else "LIMIT %s "
  lock <- find("(for\\s+(update|share)|lock\\s+in)\\b")
  end <- if (lock > 0) lock else nchar(text) + 1
  paste0(substr(text, 1, end - 1), "\n", sprintf(limit, "9223372036854775807"), substr(text, end, nchar(text)))
}

# A statement such as CALL cannot be described.
mariadb_undescribed_losses <- function(values) {
  is_whole <- is.integer(values) || inherits(values, "integer64")
  is_doubtful <- is_whole && any(values < 0, na.rm = TRUE)
  c(undescribed_losses(values), values = if (is_doubtful) "any unsigned numbers that the driver made negative")
}

mariadb_rules <- function(conn) {
  # The product makes a double of a FLOAT, whose own text has six digits.
  text <- "CAST(%1$s * 1 AS CHAR)"
  is_no_day <- c("the dates with a zero in them (they are NA)" = "MONTH(%1$s) = 0 OR DAYOFMONTH(%1$s) = 0")
  day <- paste0("IF(", is_no_day, ", NULL, %1$s)")
  as_time <- function(texts) .difftime(decimal_numbers(texts), "secs", c("hms", "difftime"))
  list(
    type_rule("^integer$", text, "integer"),
    type_rule("^integer64$", text, "integer64"),
    type_rule("^numeric$", text, decimal_numbers),
    type_rule("^hms$", "CAST(TIME_TO_SEC(%1$s) AS CHAR)", as_time),
    type_rule("^Date$", day, checks = is_no_day),
    type_rule("^POSIXct$", day, checks = c(is_no_day, far_time_check("YEAR(%1$s)", "MICROSECOND(%1$s)")))
  )
}

# Text of any length, since later rows and later appends may be longer.
mariadb_types <- c(
  integer64 = "BIGINT", Date = "DATE", POSIXct = "DATETIME(6)", logical = "TINYINT", integer = "INTEGER",
  double = "DOUBLE", character = "LONGTEXT CHARACTER SET utf8mb4", list = "LONGBLOB"
)

mariadb_losses <- function(column, conn) {
  numbers <- doubles_of(column)
  c(
    if (is.logical(column) && !all(is.na(column))) "the logical type (0 and 1 were written)",
    values = if (any(is.nan(numbers) | is.infinite(numbers))) "the Inf and NaN (written as NULL)"
  )
}

insert_into_mariadb <- function(conn, table, x, types) {
  zone <- conn@timezone
  spelt <- function(column) if (inherits(column, c("Date", "POSIXct"))) time_text(column, zone) else column
  DBI::dbAppendTable(conn, table, each_column(x, spelt))
}

# Otherwise the server may cut a value to fit its column, and only note that.
with_strict_mode <- function(conn, expr) {
  before <- query_rows(conn, "SELECT @@SESSION.sql_mode")[[1]]
  set_mode <- function(mode) run_statement(conn, paste("SET SESSION sql_mode =", DBI::dbQuoteString(conn, mode)))
  on.exit(attempted(set_mode(before)))
  set_mode(paste(c(before[nzchar(before)], "STRICT_ALL_TABLES"), collapse = ","))
  expr
}

mariadb_unsafe_engine <- function(conn, table) {
  definition <- query_rows(conn, paste("SHOW CREATE TABLE", table))[[2]]
  engine <- regmatches(definition, regexpr("(?<=\n[)] ENGINE=)\\w+", definition, perl = TRUE))
  safe <- query_rows(conn, "SELECT engine FROM information_schema.engines WHERE transactions = 'YES'")[[1]]
  if (length(engine) == 1 && !tolower(engine) %in% tolower(safe)) engine
}
