# PostgreSQL's drivers round large numbers without a word. RPostgreSQL also holds a whole result in memory,
# and binds one row at a time. So the server is asked for types that every driver passes on exactly.

is_postgresql <- function(conn) inherits(conn, c("PqConnection", "PostgreSQLConnection"))

# RPostgreSQL takes its parameters as one vector of text.
postgresql_params <- function(conn, params) {
  if (inherits(conn, "PqConnection") || length(params) == 0) {
    return(if (length(params) > 0) as.list(params))
  }
  if (any(lengths(params) != 1) || any(vapply(params, is.na, NA))) {
    abort("with RPostgreSQL, each of `params` must be one value that is not NA")
  }
  vapply(params, function(value) postgresql_text(database_column(value), FALSE), "", USE.NAMES = FALSE)
}

is_postgresql_table <- function(conn, table) {
  query_rows(conn, "SELECT to_regclass($1::text) IS NOT NULL", postgresql_params(conn, list(as.character(table))))[[1]]
}

fetch_from_postgresql <- function(conn, statement, params, size, add) {
  params <- postgresql_params(conn, params)
  without_comments <- gsub("(?s)--[^\n]*|/[*].*?[*]/", " ", statement, perl = TRUE)
  if (!grepl("^[([:space:]]*(select|with|values|table)\\b", without_comments, ignore.case = TRUE)) {
    return(fetch_blocks(conn, statement, params, size, add))
  }
  query <- paste0("(", sub(";[;[:space:]]*(--[^\n'\"]*)?[[:space:]]*$", "", statement), "\n)")
  # This has one row of NULLs, and reads no data.
  blank <- paste("FROM (SELECT 1) AS one LEFT JOIN (SELECT * FROM", query, "AS rows LIMIT 0) AS q")
  names <- names(suppressWarnings(query_rows(conn, paste("SELECT q.*", blank, "ON true"), params)))
  aliases <- paste0("c", seq_along(names))
  listing <- paste0("(", toString(aliases), ")")
  # COALESCE gives the type under a domain.
  type_query <- paste("SELECT", toString(sprintf("pg_typeof(COALESCE(%s, NULL))::text", aliases)), blank, listing)
  types <- unlist(query_rows(conn, paste(type_query, "ON true"), params), use.names = FALSE)
  numerics <- which(types == "numeric")
  is_rounded <- sprintf("%1$s::float8::text::numeric <> %1$s", aliases[numerics])

  # WITH HOLD makes it work both inside a transaction and outside one.
  cursor <- basename(tempfile("statdataml_"))
  fields <- toString(c(mapply(exact_expression, aliases, types), is_rounded))
  declaration <- paste("DECLARE", cursor, "NO SCROLL CURSOR WITH HOLD FOR SELECT", fields, "FROM", query, "AS q")
  run_statement(conn, paste(declaration, listing), params)
  on.exit(try(run_statement(conn, paste("CLOSE", cursor)), silent = TRUE))
  rounded <- integer()
  count <- 0
  repeat {
    rows <- query_rows(conn, sprintf("FETCH %.0f FROM %s", min(size, .Machine$integer.max), cursor))
    if (nrow(rows) > 0 || count == 0) {
      columns <- Map(postgresql_column, if (nrow(rows) > 0) rows[seq_along(names)] else list(logical()), types)
      add(list2DF(stats::setNames(columns, names), nrow(rows)))
    }
    rounded <- union(rounded, numerics[vapply(rows[-seq_along(names)], any, NA, na.rm = TRUE)])
    count <- count + nrow(rows)
    if (nrow(rows) < size) break
  }
  if (length(rounded) > 0) {
    warning("a double cannot hold all the digits of ", listed(quoted(names[rounded])), "; cast to text to keep them")
  }
}

exact_expression <- function(column, type) {
  sprintf(
    switch(
      type,
      boolean = ,
      smallint = "%s",
      # The lowest integer is R's NA, so these come as doubles.
      integer = ,
      numeric = ,
      `double precision` = "%s::float8",
      real = "%s::text::float8",
      date = "(extract(epoch FROM %s) / 86400)::float8",
      `timestamp with time zone` = ,
      `timestamp without time zone` = "extract(epoch FROM %s)::float8",
      bytea = "encode(%s, 'hex')",
      "%s::text"
    ),
    column
  )
}

postgresql_column <- function(values, type) {
  switch(
    type,
    boolean = as.logical(values),
    smallint = ,
    integer = if (any(values == -2^31, na.rm = TRUE)) values else as.integer(values),
    numeric = ,
    real = ,
    `double precision` = as.numeric(values),
    bigint = {
      require_package("bit64", "a bigint column")
      if ("-9223372036854775808" %in% values) warning("the lowest bigint is NA in R; cast to text to keep it")
      bit64::as.integer64(as.character(values))
    },
    date = .Date(as.numeric(values)),
    `timestamp with time zone` = ,
    `timestamp without time zone` = .POSIXct(as.numeric(values), "UTC"),
    bytea = I(lapply(as.character(values), function(hex) if (!is.na(hex)) bytes_of_hex(hex))),
    # RPostgreSQL marks no encoding, although the usual one is UTF-8.
    `Encoding<-`(as.character(values), if (all(validUTF8(as.character(values)))) "UTF-8" else "unknown")
  )
}

bytes_of_hex <- function(hex) {
  digits <- matrix(match(charToRaw(hex), charToRaw("0123456789abcdef")) - 1L, 2)
  as.raw(16L * digits[1, ] + digits[2, ])
}

postgresql_type <- function(column) {
  classes <- c(integer64 = "bigint", Date = "date", POSIXct = "timestamptz")
  types <- c(logical = "boolean", integer = "integer", double = "double precision", character = "text", list = "bytea")
  c(classes[names(classes) %in% class(column)], types[typeof(column)])[[1]]
}

# Values as the server reads them, or NA. Unless the target `is_double`, 0.1 must not become 0.10000000000000001.
postgresql_text <- function(values, is_double) {
  if (is.list(values)) {
    hex <- function(bytes) if (is.null(bytes)) NA_character_ else paste(c("\\x", as.character(bytes)), collapse = "")
    return(vapply(values, hex, ""))
  }
  if (inherits(values, "integer64")) {
    require_package("bit64", "an integer64 column")
  }
  if (!is.double(values) || inherits(values, "integer64")) {
    return(enc2utf8(as.character(values)))
  }
  numbers <- bare_values(values)
  is_finite <- is.finite(numbers)
  text <- sub("Inf", "Infinity", as.character(replace(numbers, is_finite, NA)), fixed = TRUE)
  text[is_finite] <- if (is.object(values)) {
    postgresql_times(numbers[is_finite], inherits(values, "Date"))
  } else {
    short <- sprintf("%.15g", numbers[is_finite])
    ifelse(!is_double & as.numeric(short) == numbers[is_finite], short, sprintf("%.17g", numbers[is_finite]))
  }
  text
}

postgresql_times <- function(numbers, are_days) {
  seconds <- if (are_days) 86400 * floor(numbers) else numbers
  microseconds <- round(1e6 * (seconds %% 1))
  time <- as.POSIXlt(.POSIXct(floor(seconds) + microseconds %/% 1e6, "UTC"))
  year <- time$year + 1900L
  paste0(
    sprintf("%04d-%02d-%02d", ifelse(year > 0, year, 1L - year), time$mon + 1L, time$mday),
    if (!are_days) sprintf(" %02d:%02d:%02.0f.%06.0f+00", time$hour, time$min, time$sec, microseconds %% 1e6),
    ifelse(year > 0, "", " BC")
  )
}

# Binds each column as one array of text, which the server reads as the type that the table has for it.
insert_into_postgresql <- function(conn, table, x) {
  type_query <- "SELECT format_type(atttypid, -1) FROM unnest($2::name[]) WITH ORDINALITY AS wanted (name, place)
    LEFT JOIN pg_attribute ON attrelid = $1::text::regclass AND attname = name AND attnum > 0 ORDER BY place"
  types <- query_rows(conn, type_query, postgresql_params(conn, list(as.character(table), array_text(names(x)))))[[1]]
  if (anyNA(types)) {
    stop("the table has no column ", quoted(names(x)[is.na(types)][1]))
  }
  aliases <- paste0("c", seq_along(x))
  statement <- sprintf(
    "INSERT INTO %s (%s) SELECT %s FROM unnest(%s) AS rows (%s)",
    table,
    toString(DBI::dbQuoteIdentifier(conn, names(x))),
    toString(paste0(aliases, "::", types)),
    toString(sprintf("$%d::text[]", seq_along(x))),
    toString(aliases)
  )
  arrays <- Map(function(column, type) array_text(postgresql_text(column, type == "double precision")), x, types)
  run_statement(conn, statement, postgresql_params(conn, unname(arrays)))
}

array_text <- function(texts) {
  items <- ifelse(is.na(texts), "NULL", paste0("\"", gsub("([\"\\\\])", "\\\\\\1", texts, perl = TRUE), "\""))
  paste0("{", paste(items, collapse = ","), "}")
}
