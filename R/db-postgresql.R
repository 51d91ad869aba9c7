# PostgreSQL's drivers round large numbers without a word. RPostgreSQL also holds a whole result in memory,
# and binds one row at a time.

# RPostgreSQL takes one vector of text for each run of a statement.
text_param_sets <- function(params) {
  if (length(params) == 0) {
    return(list(NULL))
  }
  texts <- lapply(unname(params), function(values) postgresql_text(database_column(values), ""))
  if (length(unique(lengths(texts))) > 1 || length(texts[[1]]) == 0 || anyNA(texts, recursive = TRUE)) {
    abort("with RPostgreSQL, `params` must have values that are not NA, and equally many for each placeholder")
  }
  lapply(seq_along(texts[[1]]), function(at) vapply(texts, `[`, "", at))
}

bound <- function(conn, ...) dialect_of(conn)$param_sets(list(...))[[1]]

is_postgresql_table <- function(conn, table) {
  query_rows(conn, "SELECT to_regclass($1::text) IS NOT NULL", bound(conn, as.character(table)))[[1]]
}

# An error here is not passed over, since it would spoil a transaction that the caller has open.
describe_in_postgresql <- function(conn, query, params) {
  # This has one row of NULLs, and reads no data.
  blank <- paste0("FROM (SELECT 1) AS one LEFT JOIN (SELECT * FROM (", query$text, ") AS rows LIMIT 0) AS q")
  names <- names(suppressWarnings(query_rows(conn, paste("SELECT q.*", blank, "ON true"), params)))
  aliases <- sprintf("c%d", seq_along(names))
  # COALESCE gives the type under a domain.
  types <- toString(sprintf("pg_typeof(COALESCE(%s, NULL))::text", aliases))
  asked <- paste0("SELECT ", types, " ", blank, " (", toString(aliases), ") ON true")
  list(names = names, types = if (length(names) > 0) vapply(query_rows(conn, asked, params), `[`, "", 1))
}

postgresql_rules <- function(conn) {
  # RPostgres sets the zone of its session, which is that of times that have none.
  has_zone <- inherits(conn, "PqConnection")
  zone <- c(if (has_zone && nzchar(conn@timezone_out)) conn@timezone_out, "UTC")[1]
  seconds <- paste0("extract(epoch FROM %1$s", if (has_zone) "::timestamptz", ")::float8")
  is_far <- far_time_check("extract(year FROM %1$s)", "extract(microseconds FROM %1$s)::numeric")
  as_time <- function(seconds) .POSIXct(as.numeric(seconds), zone)
  as_bytes <- function(texts) I(lapply(as.character(texts), function(hex) if (!is.na(hex)) bytes_of_hex(hex)))
  # RPostgreSQL marks no encoding, although the usual one is UTF-8.
  as_text <- function(texts) {
    texts <- as.character(texts)
    `Encoding<-`(texts, if (all(validUTF8(texts))) "UTF-8" else "unknown")
  }
  list(
    type_rule("^boolean$", read = as.logical),
    type_rule("^smallint$", read = as.integer),
    # The lowest integer is R's NA.
    type_rule("^integer$", "%1$s::float8", "integer"),
    type_rule("^bigint$", "%1$s::text", "integer64"),
    type_rule("^numeric$", "%1$s::text", decimal_numbers),
    type_rule("^(real|double precision)$", "%1$s::text::float8", as.numeric),
    type_rule("^date$", "(extract(epoch FROM %1$s) / 86400)::float8", function(days) .Date(as.numeric(days))),
    type_rule("^timestamp with(out)? time zone$", seconds, as_time, is_far),
    type_rule("^bytea$", "encode(%1$s, 'hex')", as_bytes),
    type_rule("^inet$", "abbrev(%1$s)", as_text),
    type_rule("", "%1$s::text", as_text)
  )
}

# A cursor lasts as long as its transaction.
fetch_by_cursor <- function(conn, dialect, query, params, size, add) {
  if (is.null(query$rules)) {
    return(fetch_blocks(conn, dialect, query, params, size, add))
  }
  fetch <- function() {
    cursor <- scratch_name()
    run_statement(conn, paste("DECLARE", cursor, "NO SCROLL CURSOR FOR", query$statement), params)
    on.exit(attempted(run_statement(conn, paste("CLOSE", cursor))))
    repeat {
      rows <- query_rows(conn, sprintf("FETCH %.0f FROM %s", min(size, .Machine$integer.max), cursor))
      add(rows)
      if (nrow(rows) < size) break
    }
  }
  if (is_in_transaction(conn, dialect)) fetch() else in_transaction(conn, dialect, fetch())
}

bytes_of_hex <- function(hex) {
  digits <- matrix(match(charToRaw(hex), charToRaw("0123456789abcdef")) - 1L, 2)
  as.raw(16L * digits[1, ] + digits[2, ])
}

postgresql_types <- c(
  integer64 = "bigint", Date = "date", POSIXct = "timestamptz",
  logical = "boolean", integer = "integer", double = "double precision", character = "text", list = "bytea"
)

# Their names are the types without any length, since a cast to a length would cut the value short.
postgresql_table_types <- function(conn, table, names) {
  question <- "SELECT format_type(atttypid, atttypmod), format_type(atttypid, -1)
    FROM unnest($2::name[]) WITH ORDINALITY AS wanted (name, place)
    LEFT JOIN pg_attribute ON attrelid = $1::text::regclass AND attname = name AND attnum > 0 ORDER BY place"
  types <- query_rows(conn, question, bound(conn, as.character(table), array_text(names)))
  stats::setNames(types[[1]], types[[2]])
}

# Values as the server reads them for a column of this type, or NA.
postgresql_text <- function(values, type) {
  if (is.list(values)) {
    hex <- function(bytes) if (is.null(bytes)) NA_character_ else paste(c("\\x", as.character(bytes)), collapse = "")
    return(vapply(values, hex, ""))
  }
  if (inherits(values, "integer64")) {
    return(integer64_text(values))
  }
  if (!is.double(values)) {
    return(enc2utf8(as.character(values)))
  }
  numbers <- bare_values(values)
  is_finite <- is.finite(numbers)
  text <- sub("Inf", "Infinity", as.character(replace(numbers, is_finite, NA)), fixed = TRUE)
  finite <- values[is_finite]
  text[is_finite] <- if (is.object(values)) time_text(finite, suffix = "+00") else number_text(finite, type)
  text
}

# Unless the target holds doubles, 0.1 must not become 0.10000000000000001, and a whole number has no exponent.
number_text <- function(numbers, type) {
  text <- sprintf("%.17g", numbers)
  if (type != "double precision") {
    for (digits in 16:15) {
      short <- sprintf("%.*g", digits, numbers)
      is_same <- decimal_numbers(short) == numbers
      text[is_same] <- short[is_same]
    }
    is_whole <- numbers == floor(numbers) & abs(numbers) < 2^63
    text[is_whole] <- sprintf("%.0f", numbers[is_whole])
  }
  text
}

# Binds each column as one array of text, which the server reads as the type that the table has for it.
insert_into_postgresql <- function(conn, table, x, types) {
  aliases <- paste0("c", seq_along(x))
  is_clock_time <- vapply(x, inherits, NA, "POSIXct") & inherits(conn, "PqConnection")
  statement <- sprintf(
    "INSERT INTO %s (%s) SELECT %s FROM unnest(%s) AS rows (%s)",
    table,
    toString(DBI::dbQuoteIdentifier(conn, names(x))),
    toString(paste0(aliases, ifelse(is_clock_time, "::timestamptz::", "::"), names(types))),
    toString(sprintf("$%d::text[]", seq_along(x))),
    toString(aliases)
  )
  arrays <- Map(function(column, type) array_text(postgresql_text(column, type)), x, types)
  run_statement(conn, statement, do.call(bound, c(list(conn), unname(arrays))))
}

array_text <- function(texts) {
  items <- ifelse(is.na(texts), "NULL", paste0("\"", gsub("([\"\\\\])", "\\\\\\1", texts, perl = TRUE), "\""))
  paste0("{", paste(items, collapse = ","), "}")
}
