# Wraps a query in another, which asks for its columns in types that the driver passes on exactly.

# How to get the columns whose type matches `pattern`. In the SQL, `%1$s` is the column.
# `read` makes the column from what comes. Each of the `checks` is named after what a row has lost if it holds.
type_rule <- function(pattern, sql = "%1$s", read = identity, checks = character()) {
  list(pattern = pattern, sql = sql, read = read, checks = checks)
}

# A double has every microsecond only within some 270 years of 1970.
far_time_check <- function(year, microseconds) {
  c("the last digits of far times" = sprintf("%s NOT BETWEEN 1700 AND 2240 AND mod(%s, 1000) <> 0", year, microseconds))
}

# The statement with blanks for its comments, and with the letter x for all that is in quotes.
masked_sql <- function(statement, has_backslashes) {
  plain <- c("'[^']*+'", "\"[^\"]*+\"")
  escaped <- c("'(?:[^'\\\\]++|\\\\.)*+'", "\"(?:[^\"\\\\]++|\\\\.)*+\"")
  quotes <- if (has_backslashes) escaped else c(paste0("\\b[Ee]", escaped[1]), plain, "[$]([A-Za-z_]*)[$].*?[$]\\1[$]")
  comments <- c("/[*].*?[*]/", if (has_backslashes) c("--\\s[^\n]*", "#[^\n]*") else "--[^\n]*")
  found <- gregexpr(paste0("(?s)", paste(c(quotes, "`[^`]*+`", comments), collapse = "|")), statement, perl = TRUE)
  pieces <- regmatches(statement, found)[[1]]
  regmatches(statement, found) <- list(strrep(ifelse(grepl("^[-/#]", pieces), " ", "x"), nchar(pieces)))
  statement
}

# The `text` of a statement without its last semicolon, and that text `masked`. NULL unless it is one query that only
# reads, since no other can stand inside a query or be described first.
bare_query <- function(statement, dialect) {
  masked <- sub("[;[:space:]]+$", "", masked_sql(statement, dialect$has_backslashes))
  is_query <- grepl("^[([:space:]]*(select|with|values|table|from)\\b", masked, ignore.case = TRUE)
  writing <- "\\b(into|delete\\s+from|(?<!for\\s)update\\s+\\S+\\s+(\\S+\\s+){0,2}set)\\b|;"
  if (is_query && !grepl(writing, masked, ignore.case = TRUE, perl = TRUE)) {
    list(text = paste0(substr(statement, 1, nchar(masked)), "\n"), masked = masked)
  }
}

# The `statement` to run, and for a query that could be described, the `names`, `rules` and `models` of its columns.
# The columns of the rules' checks come last.
exact_query <- function(conn, dialect, statement, params) {
  query <- if (!is.null(dialect$describe)) bare_query(statement, dialect)
  about <- if (!is.null(query)) dialect$describe(conn, query, params)
  if (length(about$names) == 0) {
    return(list(statement = statement))
  }
  all <- c(dialect$rules(conn), list(type_rule("")))
  rules <- lapply(about$types, function(type) Find(function(rule) grepl(rule$pattern, type, perl = TRUE), all))
  aliases <- paste0("c", seq_along(rules))
  written <- function(field) {
    unlist(Map(function(rule, alias) sprintf(rule[[field]], alias), unname(rules), aliases))
  }
  names <- if (isTRUE(about$needs_names)) DBI::dbQuoteIdentifier(conn, about$names) else aliases
  fields <- paste(written("sql"), "AS", names)
  wrapped <- sprintf(
    "WITH statdataml_rows (%s) AS %s (%s) SELECT %s FROM statdataml_rows",
    toString(aliases),
    toString(about$hint),
    c(about$text, query$text)[1],
    toString(c(fields, written("checks")))
  )
  is_exact <- identical(written("sql"), aliases) && length(written("checks")) == 0
  list(statement = if (is_exact) query$text else wrapped, names = about$names, rules = rules, models = about$models)
}

# The rows of a query that only asks about another, or NULL. Then the other is run as it is, and gives its own error.
probe_rows <- function(conn, statement, params) {
  tryCatch(suppressWarnings(query_rows(conn, statement, params)), error = function(error) NULL)
}

# Calls `add` with each block of rows, and at least once.
fetch_blocks <- function(conn, dialect, query, params, size, add) {
  with_result(conn, query$statement, params, function(result) {
    fetch <- function() DBI::dbFetch(result, min(size, .Machine$integer.max))
    next_block <- function() if (dialect$warns_of_failure) failing_on_warnings(fetch()) else fetch()
    block <- next_block()
    add(block)
    while (nrow(block) > 0 && !DBI::dbHasCompleted(result)) {
      block <- next_block()
      if (nrow(block) > 0) add(block)
    }
  })
}
