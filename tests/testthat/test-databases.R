skip_if_not_installed("bit64")

# Each driver, and the engine that it speaks to. tools/test-current-r has those that Debian 12 lacks.
drivers <- c(
  RSQLite = "sqlite", duckdb = "duckdb", RMariaDB = "mariadb", RPostgreSQL = "postgresql", RPostgres = "postgresql"
)
long <- bit64::as.integer64
stock <- data.frame(
  id = 1:5,
  large = long(c(NA, NA, "1", "9223372036854775807", "-9007199254740993")),
  real = c(1, 2, 1 / 3, -1e300, 5e-324),
  note = c(NA, NA, "", "NULL", paste("\u00e9\U0001F600 '\"\\ {a,b}\n", strrep("long ", 2e4))),
  day = as.Date(c(NA, NA, "1899-12-31", "2020-02-29", "0001-01-01")),
  time = .POSIXct(c(NA, NA, -0.5, 1.6e9 + 0.1, 0), "UTC")
)

# A column of this type has two NULLs and then the `sql` value. It must give `value`, or a warning that `says` why not.
reading <- function(engines, type, sql, value, says = NULL) as.list(environment())
readings <- list(
  reading("sqlite", "DATE", "'2020-01-31'", "2020-01-31"),
  reading("sqlite", "JSON", "'{\"a\": 1}'", "{\"a\": 1}"),
  reading("sqlite", "INTEGER", "2.5", 2.5),
  reading("sqlite", "REAL", "NULL", NA_real_),
  reading(".", "BIGINT", "-9007199254740993", long("-9007199254740993")),
  reading(".", "INTEGER", "-2147483648", -2^31),
  reading("duckdb|mariadb|postgresql", "DECIMAL(20, 4)", "12345678901.2345", 12345678901.2345),
  reading("duckdb|mariadb|postgresql", "DECIMAL(20, 4)", "1234567890123456.7891", 1234567890123456.75, "last digits"),
  reading("duckdb|mariadb|postgresql", "DATE", "'1850-06-15'", as.Date("1850-06-15")),
  reading("duckdb|postgresql", "TIMESTAMP", "'1970-01-01 01:00:00.25'", .POSIXct(3600.25, "UTC")),
  reading("duckdb|postgresql", "BIGINT", "-9223372036854775808", "-9223372036854775808", "text"),
  reading("duckdb|postgresql", "TIMESTAMP", "'9999-12-31 23:59:59.999999'", NULL, "far times"),
  reading("mariadb", "DATETIME(6)", "'9999-12-31 23:59:59.999999'", NULL, "far times"),
  reading("duckdb", "BIGINT", "5", 5),
  reading("duckdb", "INTERVAL[]", "[INTERVAL 1 MONTH]", NULL, "inside the cells"),
  reading("duckdb", "HUGEINT", "100000000000000000001", "100000000000000000001", "past 64 bits"),
  reading("duckdb", "DATE", "'infinity'", .Date(NA_real_), "infinite"),
  reading("duckdb", "TIMESTAMP_NS", "'1970-01-01 00:00:01.000000001'", NULL, "nanoseconds"),
  reading("duckdb", "INTERVAL", "'1 month'", NULL, "months"),
  reading("duckdb", "BIGINT[]", "[9007199254740993]", NULL, "inside the cells"),
  reading("mariadb", "INT UNSIGNED", "4000000000", 4e9),
  reading("mariadb", "BIGINT UNSIGNED", "18446744073709551615", "18446744073709551615", "past 64 bits"),
  reading("mariadb", "FLOAT", "16777216", 2^24),
  reading("mariadb", "TIME(1)", "'-100:00:00.5'", .difftime(-360000.5, "secs", c("hms", "difftime"))),
  reading("mariadb", "DATE", "'0000-00-00'", .Date(NA_real_), "zero"),
  reading("postgresql", "inet", "'10.0.0.1'", "10.0.0.1"),
  reading("postgresql", "date", "'infinity'", .Date(Inf)),
  reading("postgresql", "real", "0.1", 0.1),
  reading("postgresql", "numeric", "'NaN'", NaN),
  reading("postgresql", "interval", "'1 day'", "1 day"),
  reading("postgresql", "timestamptz", "'1970-01-01 05:30:00.25+05:30'", .POSIXct(0.25, "UTC"))
)

# The `value` follows two NAs into a column of this type, or into a new table. The server must then show this `text`.
writing <- function(engines, type, value, text, says = NULL) as.list(environment())
half_past_twelve <- .difftime(750, "mins")
writings <- list(
  writing(".", NULL, long("9007199254740993"), "9007199254740993"),
  writing(".", "BIGINT", long("9007199254740993"), "9007199254740993"),
  writing(".", "BIGINT", 4200000000000010, "4200000000000010"),
  writing(".", NULL, strrep("a", 70000), strrep("a", 70000)),
  writing("duckdb|mariadb|postgresql", "TIME", half_past_twelve, "12:30:00"),
  writing("duckdb|mariadb|postgresql", "DECIMAL(5, 2)", 0.1, "0.10"),
  writing("duckdb|mariadb|postgresql", "DECIMAL(5, 2)", 0.126, "0.13", "digits past"),
  writing("duckdb|mariadb|postgresql", "DECIMAL(5, 2)", "0.126", "0.13", "digits past"),
  writing("duckdb|mariadb|postgresql", "DECIMAL(5, 2)", "0.120", "0.12"),
  writing("duckdb|mariadb|postgresql", "DATE", "2024-01-02 03:04:05", "2024-01-02", "digits past"),
  writing(".", "DOUBLE PRECISION", long("9007199254740993"), NULL, "digits past"),
  writing("duckdb|mariadb", "INTEGER", 2.6, "3", "digits past"),
  writing("duckdb|mariadb|postgresql", "DATE", .POSIXct(3600, "UTC"), "1970-01-01", "digits past"),
  writing("duckdb|postgresql", "TIMESTAMP", .POSIXct(1.6e9 + 0.1, "UTC"), "2020-09-13 12:26:40.1"),
  writing("duckdb|postgresql", NULL, .Date(Inf), "infinity"),
  writing("duckdb", NULL, NaN, "nan"),
  writing("mariadb", NULL, Inf, NA, "Inf and NaN"),
  writing("mariadb", NULL, NaN, NA, "Inf and NaN"),
  writing("mariadb", NULL, .POSIXct(1.6e9 + 0.1, "UTC"), "2020-09-13 12:26:40.100000"),
  writing("mariadb", "DATETIME", .POSIXct(0.5, "UTC"), "1970-01-01 00:00:00", "digits past"),
  writing("mariadb", "TIME", -10 * half_past_twelve, "-125:00:00"),
  writing("postgresql", NULL, 1e300, "1e+300"),
  writing("postgresql", "interval", -10 * half_past_twelve, "-125:00:00"),
  writing("postgresql", "numeric", 0.1 + 0.2, "0.30000000000000004"),
  writing("sqlite", NULL, NaN, NA, "NaN")
)

expect_says <- function(warnings, case) {
  label <- paste(case$type, case$sql, class(case$value)[1])
  if (is.null(case$says)) {
    expect_identical(warnings, character(), label = label)
  } else {
    expect_match(c(warnings, "")[1], paste0(case$says, ".* of \"?v"), label = label)
  }
}

for (driver in names(drivers)) {
  engine <- drivers[[driver]]
  is_for_engine <- function(case) grepl(case$engines, engine)
  mark <- if (engine == "postgresql") "$1" else "?"

  test_that(paste(driver, "exports each type exactly, or names the column"), {
    conn <- connect(driver)
    for (case in Filter(is_for_engine, readings)) {
      definition <- sprintf("CREATE TABLE t (id INTEGER, v %s)", case$type)
      run_sql(conn, definition, sprintf("INSERT INTO t VALUES (3, %s), (1, NULL), (2, NULL)", case$sql))
      result <- with_warnings(exported(conn, "SELECT v FROM t ORDER BY id")$v)
      expect_says(result$warnings, case)
      if (!is.null(case$value)) {
        expect_same(result$value, case$value[c(NA, NA, 1)], paste(case$type, case$sql))
      }
      run_sql(conn, "DROP TABLE t")
    }
  })

  test_that(paste(driver, "imports each type exactly, or names the column"), {
    conn <- connect(driver)
    for (case in Filter(is_for_engine, writings)) {
      run_sql(conn, sprintf("CREATE TABLE t (id INTEGER, v %s)", case$type))
      result <- with_warnings(loaded(conn, list2DF(list(id = 1:3, v = case$value[c(NA, NA, 1)])), append = TRUE))
      expect_says(result$warnings, case)
      if (!is.null(case$text)) {
        expect_identical(server_text(conn), as.character(c(NA, NA, case$text)), label = paste(case$type, case$text))
      }
      run_sql(conn, "DROP TABLE t")
    }
  })

  test_that(paste("a table comes back from", driver, "in blocks of any size"), {
    conn <- if (engine == "sqlite") connect(driver, extended_types = TRUE) else connect(driver)
    x <- stock
    x$bytes <- list(NULL, NULL, raw(), as.raw(0:255), as.raw(1))
    expect_identical(loaded(conn, x), 5)
    for (size in c(1, 2, 5, 100)) {
      back <- exported(conn, "SELECT * FROM t ORDER BY id;", size = size)
      expect_same(back[names(stock)], stock)
      expect_identical(bare_values(back$bytes), x$bytes)
    }
    expect_identical(dim(exported(conn, "SELECT * FROM t WHERE id < 0")), c(0L, 7L))
  })

  test_that(paste(driver, "takes queries as people write them"), {
    conn <- connect(driver)
    loaded(conn, data.frame(id = c(2L, 3L, 1L), v = c(0.5, 1.5, 2.5)))
    for (end in c("", "; /* done */", ";\n-- one\n-- two\n", " -- it's; done", " LIMIT 3;")) {
      query <- paste0("/* a */ SELECT id FROM t WHERE ';' <> '--' ORDER BY id DESC", end)
      expect_identical(exported(conn, query)$id, 3:1)
    }
    expect_match(names(exported(conn, "SELECT id, v, id FROM t")), "^(v|id([.][.]3)?)$")
    expect_identical(exported(conn, "WITH u AS (SELECT * FROM t) SELECT v FROM u ORDER BY id")$v, c(2.5, 0.5, 1.5))
    expect_identical(exported(conn, paste("SELECT v FROM t WHERE id =", mark), params = list(c(3L, 1L)))$v, c(1.5, 2.5))
    wide <- paste("SELECT", toString(sprintf("CAST(v AS DECIMAL(5, 1)) AS v%d", 1:900)), "FROM t WHERE id = 1")
    expect_identical(unique(unlist(exported(conn, wide))), 2.5)
    removal <- "DELETE FROM t WHERE id = 1 RETURNING v"
    expect_identical(c(exported(conn, removal)$v, length(server_text(conn))), c(2.5, 2))
  })

  test_that(paste("a file records its query of", driver, "and no secret, and outlives a failed one"), {
    conn <- connect(driver)
    query <- paste("SELECT 1 AS one WHERE 'x' <>", mark)
    file <- dbExportSDML(conn, query, tempfile(fileext = ".sdml"), params = list("hidden"))
    about <- attr(readSDML(file, read.description = TRUE), "SDMLdescription")$properties
    expect_identical(c(about$query, tolower(about$database_kind)), c(query, engine))
    expect_s3_class(about$time, "POSIXct")
    expect_false(any(grepl("hidden|sesame", readLines(file))))

    before <- bytes_of(file)
    expect_refusal(dbExportSDML(conn, "SELECT * FROM absent", file), "the query failed: .*absent")
    loaded(conn, data.frame(id = 0:4))
    late <- "SELECT abs(-9223372036854775804 - id) AS v FROM t"
    expect_refusal(dbExportSDML(conn, late, file, size = 2), "the query failed: .*([Oo]verflow|out of range)")
    expect_identical(bytes_of(file), before)
    expect_identical(nrow(exported(conn, "SELECT * FROM t")), 5L)
  })

  test_that(paste("an import through", driver, "is all or nothing"), {
    conn <- connect(driver)
    before <- table_names(conn)
    failing <- function(id) if (any(id > 2)) stop("late") else id > 0
    interrupted <- function(id) {
      if (all(id <= 2)) {
        return(TRUE)
      }
      if (.Platform$OS.type == "unix") c(tools::pskill(Sys.getpid(), tools::SIGINT), Sys.sleep(1))
      # R ignores the signal if it was started in the background.
      stop(structure(list(message = ""), class = c("interrupt", "condition")))
    }
    x <- data.frame(id = 1:4, v = letters[1:4])
    try_to_load <- function(...) {
      expect_refusal(loaded(conn, x, where = ~ failing(id), ...), "late")
      expect_refusal(loaded(conn, x, where = ~ di > 0, ...), "di")
      expect_s3_class(tryCatch(loaded(conn, x, where = ~ interrupted(id), ...), interrupt = identity), "interrupt")
    }
    try_to_load()
    expect_identical(table_names(conn), before)

    run_sql(conn, "CREATE TABLE t (id INTEGER PRIMARY KEY, v VARCHAR(3))", "INSERT INTO t VALUES (9, 'old')")
    expect_refusal(loaded(conn, x), "exists; give `append = TRUE`")
    try_to_load(overwrite = TRUE)
    try_to_load(append = TRUE)
    expect_refusal(loaded(conn, x[c(1:3, 1), ], append = TRUE), "[Dd]uplicate|UNIQUE")
    expect_refusal(loaded(conn, cars, append = TRUE), "speed")
    expect_identical(server_text(conn), "old")

    loaded(conn, rev(x), append = TRUE)
    expect_identical(server_text(conn), c(x$v, "old"))
    loaded(conn, x, where = ~ id > 3, overwrite = TRUE)
    expect_identical(server_text(conn), "d")
    expect_identical(table_names(conn), sort(c(before, "t")))
  })

  test_that(paste("the caller's transaction is left alone by", driver), {
    conn <- connect(driver)
    loaded(conn, data.frame(id = 1L))
    DBI::dbBegin(conn)
    run_sql(conn, "INSERT INTO t VALUES (2)")
    expect_identical(exported(conn, "SELECT id FROM t ORDER BY id")$id, 1:2)
    expect_refusal(loaded(conn, data.frame(id = 3L), overwrite = TRUE), "transaction")
    DBI::dbRollback(conn)
    expect_identical(server_text(conn, "id"), "1")
  })

  test_that(paste("no name runs as SQL, and what", driver, "cannot hold is reported"), {
    conn <- connect(driver)
    name <- "a\"`); DROP TABLE b; --"
    withr::defer(run_sql(conn, paste("DROP TABLE", DBI::dbQuoteIdentifier(conn, name))))
    odd <- stats::setNames(data.frame(1:3, letters[1:3]), c(name, "$1 ?"))
    loaded(conn, odd, name = name)
    expect_identical(exported(conn, paste("SELECT * FROM", DBI::dbQuoteIdentifier(conn, name))), odd)

    x <- data.frame(f = factor("a"), t = .POSIXct(0, "Asia/Tokyo"), n = structure(1, label = "N"), row.names = "r")
    expect_caveat(loaded(conn, x), "row names.*levels .* of f.*time zone .* of t.*\"label\" of n")
    expect_refusal(loaded(conn, data.frame(z = 1i), overwrite = TRUE), "complex column \"z\"")
    expect_refusal(loaded(conn, 1:3, overwrite = TRUE), "data frames")
    expect_identical(exported(conn, "SELECT f, n FROM t"), data.frame(f = "a", n = 1))
  })
}

test_that("SQLite's columns may widen from block to block, and its missing types are reported", {
  conn <- connect("RSQLite")
  x <- exported(conn, "VALUES (1, 1, NULL, NULL), (2.5, 9007199254740993, 'a', x'01')", size = 1)
  expect_identical(unname(as.list(x[1:3])), list(c(1, 2.5), long(c("1", "9007199254740993")), c(NA, "a")))
  expect_identical(bare_values(x[[4]]), list(NULL, as.raw(1)))
  expect_caveat(exported(conn, "SELECT 1 AS mixed UNION ALL SELECT 'a'"), "mixed")
  loaded(conn, cars)
  expect_false(is.unsorted(exported(conn, "SELECT random() % 1000 AS r FROM t ORDER BY r")$r))
  run_sql(conn, "DROP TABLE t")
  lossy <- data.frame(l = TRUE, d = .Date(1), n = NaN)
  expect_caveat(loaded(conn, lossy), "the NaN .* of n; the logical type .* of l; .* of d")
  expect_refusal(dbExportSDML("conn", "SELECT 1", tempfile()), "`conn` must be")
})

test_that("what SQLite's options for a connection change is named", {
  for (bigint in c("integer", "numeric")) {
    conn <- connect("RSQLite", bigint = bigint)
    result <- with_warnings(exported(conn, "SELECT 9007199254740993 AS v"))
    expect_match(result$warnings, "`bigint` of \"v\"", all = FALSE)
  }
  conn <- connect("RSQLite", extended_types = TRUE)
  run_sql(conn, "CREATE TABLE t (d DATE, s TIMESTAMP)", "INSERT INTO t VALUES ('2024-01-02 10:00', '2024-01-02 03:04')")
  expect_match(with_warnings(exported(conn, "SELECT * FROM t"))$warnings, "no plain date of \"d\"$", all = FALSE)
})

test_that("MariaDB keeps the order and the offset of any query", {
  conn <- connect("RMariaDB")
  loaded(conn, data.frame(id = 1:3))
  ids <- function(...) exported(conn, paste("SELECT", ...))$id
  for (end in c("FOR UPDATE", "LOCK IN SHARE MODE", "LIMIT 5 FOR UPDATE", "FETCH FIRST 5 ROWS ONLY")) {
    expect_identical(ids("* FROM (SELECT * FROM t LIMIT 9) AS u ORDER BY id DESC", end), 3:1)
  }
  expect_identical(ids("* FROM t ORDER BY id DESC OFFSET 1 ROWS"), 2:1)
  expect_identical(ids("HIGH_PRIORITY /*!40001 SQL_NO_CACHE */ * FROM t ORDER BY id DESC"), 3:1)
  undescribed <- "SET STATEMENT max_statement_time = 9 FOR SELECT 18446744073709551615 AS v"
  expect_caveat(exported(conn, undescribed), "unsigned.*\"v\"")
})

for (driver in c("RPostgreSQL", "RPostgres")) {
  test_that(paste(driver, "reports a timeout, a failed commit and a value that does not fit"), {
    conn <- connect(driver)
    expect_identical(exported(conn, "SHOW client_encoding")[[1]], "UTF8")
    run_sql(conn, "CREATE TABLE t (id integer UNIQUE DEFERRABLE INITIALLY DEFERRED, code char(2))")
    expect_refusal(loaded(conn, data.frame(id = c(1L, 2L, 1L)), append = TRUE), "duplicate key")
    expect_refusal(loaded(conn, data.frame(id = 2.5), append = TRUE), "2.5")
    expect_refusal(loaded(conn, data.frame(code = "DEU"), append = TRUE), "too long")
    expect_identical(server_text(conn, "id"), character())
    run_sql(conn, "SET statement_timeout = 300")
    expect_refusal(exported(conn, "SELECT pg_sleep(30)::text"), "timeout")
  })
}

test_that("RPostgres's timezone is that of times that have none", {
  conn <- connect("RPostgres", timezone = "Asia/Tokyo")
  run_sql(conn, "CREATE TABLE t (id integer, v timestamp)")
  loaded(conn, data.frame(id = 1L, v = .POSIXct(0, "UTC")), append = TRUE)
  expect_identical(server_text(conn), "1970-01-01 09:00:00")
  expect_identical(exported(conn, "SELECT v FROM t")$v, .POSIXct(0, "Asia/Tokyo"))
})

test_that("RMariaDB cuts nothing short, keeps a table that it cannot replace, and says what it cannot undo", {
  conn <- connect("RMariaDB")
  run_sql(conn, "SET sql_mode = ''", "CREATE TABLE t (id INTEGER PRIMARY KEY, v VARCHAR(3))")
  expect_refusal(loaded(conn, data.frame(id = 1L, v = "long"), append = TRUE), "too long")
  expect_identical(query_rows(conn, "SELECT @@sql_mode")[[1]], "")
  run_sql(conn, "INSERT INTO t VALUES (1, 'old')", "CREATE TABLE u (id INTEGER REFERENCES t (id))")
  expect_refusal(loaded(conn, cars, overwrite = TRUE), "cannot drop the old table")
  expect_identical(c(server_text(conn), table_names(conn)), c("old", "t", "u"))
  run_sql(conn, "DROP TABLE u", "ALTER TABLE t ENGINE = MyISAM")
  expect_refusal(loaded(conn, data.frame(id = 3:1), append = TRUE), "Duplicate.*MyISAM cannot roll back")
  expect_identical(loaded(conn, cars, name = DBI::Id(schema = "sdml", table = "t"), overwrite = TRUE), 50)
})

test_that("RMySQL exports all or nothing, and is refused where it would have to bind values", {
  conn <- connect("RMySQL")
  error <- expect_error(loaded(conn, data.frame(v = "secret")), "RMySQL cannot bind", class = "sdml_error")
  expect_no_match(conditionMessage(error), "secret")
  expect_false("t" %in% table_names(conn))
  expect_refusal(exported(conn, "SELECT ?", params = list(1)), "RMySQL cannot bind")
  expect_identical(exported(conn, "SELECT seq AS v FROM seq_1_to_3")$v, c(1, 2, 3))
  expect_caveat(exported(conn, "SELECT 9007199254740993 AS v"), "last digits.*\"v\"")
  late <- "SELECT abs(-9223372036854775803 - CAST(seq AS SIGNED)) FROM seq_1_to_9"
  expect_refusal(exported(conn, late), "the query failed")
})

# A driver that we do not know. It passes its work to SQLite, sizes text by its values, and cannot roll back.
other_driver <- function(inner) {
  where <- new.env()
  parent <- methods::getClass("DBIConnection", where = asNamespace("DBI"))
  generator <- methods::setClass("OtherConnection", contains = list(parent), slots = "id", where = where)
  define <- function(name, signature, method) {
    methods::setMethod(methods::getGeneric(name, where = asNamespace("DBI")), signature, method, where = where)
  }
  with_text <- c("OtherConnection", "character")
  define("dbSendQuery", with_text, function(conn, statement, ...) DBI::dbSendQuery(inner, statement, ...))
  define("dbExistsTable", with_text, function(conn, name, ...) gsub("\"", "", name) %in% table_names(inner))
  define("dbDataType", "OtherConnection", function(dbObj, obj, ...) {
    if (is.character(obj)) sprintf("VARCHAR(%d)", max(nchar(obj))) else "INTEGER"
  })
  for (name in c("dbBegin", "dbCommit", "dbRollback")) define(name, "OtherConnection", function(conn, ...) TRUE)
  generator()
}

test_that("an unknown driver gets the cautious way", {
  inner <- connect("RSQLite")
  conn <- suppressMessages(other_driver(inner))
  x <- data.frame(id = 1:3, v = c("a", NA, "Flensburg"))
  loaded(conn, x)
  expect_match(query_rows(inner, "SELECT sql FROM sqlite_master")$sql, "VARCHAR(9)", fixed = TRUE)
  expect_refusal(loaded(conn, x[3:1, ], where = ~ length(id) > 1 || stop("late"), overwrite = TRUE), "late")
  expect_identical(list(exported(conn, "SELECT * FROM t"), table_names(inner)), list(x, "t"))
  loaded(conn, x[1, ], overwrite = TRUE)
  expect_identical(c(server_text(inner), table_names(inner)), c("a", "t"))
  expect_caveat(exported(conn, "SELECT 1e18 AS v"), "past 2\\^53 of \"v\"")
  expect_refusal(exported(conn, "SELECT 1 UNION ALL SELECT 'a'"), "mixed type")
})
