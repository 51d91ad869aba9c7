test_that("compression follows the extension or the argument, and is found by content", {
  magic <- list(gz = c(0x1f, 0x8b), bz2 = c(0x42, 0x5a), xz = c(0xfd, 0x37))
  openers <- list(gz = gzfile, bz2 = bzfile, xz = xzfile)
  for (extension in names(magic)) {
    file <- tempfile(fileext = paste0(".sdml.", extension))
    writeSDML(iris, file)
    expect_identical(bytes_of(file)[1:2], as.raw(magic[[extension]]))
    expect_identical(readSDML(openers[[extension]](file)), iris)
    expect_refusal(readSDML(utils::head(bytes_of(file), -5)), "truncated|damaged")
    plain_name <- tempfile()
    writeSDML(iris, openers[[extension]](plain_name))
    expect_identical(readSDML(plain_name), iris)
  }
  writeSDML(iris, file, compress = FALSE)
  expect_match(readLines(file, 1), "^<\\?xml")
  expect_identical(through_file(stats::setNames(1:3e5 / 2, NULL), compress = TRUE), 1:3e5 / 2)
})

test_that("connections are left as they were found", {
  before <- nrow(showConnections(all = TRUE))
  file <- tempfile()
  writeSDML(iris, file(file))
  expect_identical(readSDML(file(file)), iris)
  expect_refusal(readSDML(file(tempfile())), "cannot")
  expect_identical(nrow(showConnections(all = TRUE)), before)

  binary <- withr::local_connection(rawConnection(raw(), "wb"))
  writeSDML("\u00e9", binary, compress = "gzip")
  expect_identical(readSDML(rawConnectionValue(binary)), "\u00e9")
  text <- withr::local_connection(textConnection(NULL, "w"))
  writeSDML(cars, text)
  expect_identical(readSDML(withr::local_connection(textConnection(textConnectionValue(text)))), cars)
  expect_refusal(writeSDML(1, text, compress = TRUE), "binary connection")
  expect_refusal(writeSDML(1, withr::local_connection(file(file, "rb"))), "cannot write")
})

test_that("URLs, the home folder and awkward names work", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  file <- file.path(folder, "d\u00f6 \u4e2d 100%s.sdml")
  writeSDML(cars, file)
  expect_identical(readSDML(file), cars)
  writeSDML(cars, file.path(folder, "a b.sdml"))
  for (name in c("a b", "a%20b")) {
    expect_identical(readSDML(paste0("file://", folder, "/", name, ".sdml")), cars)
  }
  expect_identical(
    in_child(
      "writeSDML(1, '~/x'); writeLines(format(readSDML('~/x')))",
      paste0("export HOME=", shQuote(folder))
    ),
    "1"
  )
  expect_refusal(readSDML(file.path(folder, "none")), "none: cannot open the file")
  expect_refusal(readSDML(folder), "folder")
  expect_refusal(writeSDML(1, folder), "folder")
  expect_refusal(writeSDML(1, file.path(folder, "none", "x")), "cannot write the file")
})

contents <- function(folder) list.files(folder, all.files = TRUE, no.. = TRUE)

test_that("an error or a full disk leaves the old file and nothing else", {
  folder <- withr::local_tempdir()
  file <- file.path(folder, "a.sdml")
  writeSDML(1:3, file)
  expect_refusal(writeSDML(list(stats::runif(1e5), methods::new("externalptr")), file), "external pointer")
  said <- in_child(
    sprintf(
      "writeLines(tryCatch(writeSDML(runif(1e5), %s), sdml_error = function(e) e$reason))",
      deparse(file)
    ),
    "trap '' XFSZ; ulimit -f 256"
  )
  expect_match(said[1], "^cannot write the file")
  expect_identical(list(readSDML(file), contents(folder)), list(1:3, "a.sdml"))
})

test_that("permissions and symbolic links are kept", {
  skip_on_os("windows")
  withr::local_dir(withr::local_tempdir())
  file.symlink("real", "link")
  writeSDML(1, "link")
  expect_identical(file.mode("real"), as.octmode("666") & !Sys.umask())
  Sys.chmod("real", "640", use_umask = FALSE)
  writeSDML(2, "link")
  expect_identical(
    list(Sys.readlink("link"), readSDML("real"), format(file.mode("real"))),
    list("real", 2, "640")
  )
  file.symlink("loop", "loop")
  expect_refusal(writeSDML(1, "loop"), "loop")
})

test_that("pipes and devices are read and written directly", {
  skip_on_os(c("windows", "mac"))
  expect_identical(
    readSDML(text = in_child("writeSDML(c(rep('a', 2000), '\\001'), '/dev/stdout')")),
    c(rep("a", 2000), "\001")
  )
  expect_null(writeSDML(iris, "/dev/null"))
  expect_refusal(writeSDML(iris, "/dev/full"), "cannot write the file")
  fifo <- tempfile()
  feed <- sprintf("mkfifo %s; (cat %s > %s &)", fifo, shQuote(as_file(written(7L))), fifo)
  expect_identical(in_child(sprintf("writeLines(format(readSDML('%s')))", fifo), feed), "7")
  closed <- "message(tryCatch(writeSDML(runif(1e6), '/dev/stdout'), sdml_error = function(e) e$reason))"
  expect_match(in_child(closed, "exec 2>&1", "| head -c 0"), "^cannot write the file")
})

test_that("an interrupt stops the work, reaches the caller and leaves nothing behind", {
  skip_on_os(c("windows", "mac"))
  # A process that was started in the background inherits an ignored SIGINT, which R 4.6 respects.
  resets_signal <- system2("env", c("--default-signal=INT", "true"), stderr = FALSE) == 0
  skip_if_not(resets_signal, "env cannot reset a signal")
  folder <- withr::local_tempdir()
  # Neither call could end by itself for minutes; the file is a gzip member of blanks, repeated.
  blanks <- tempfile()
  writeChar(strrep(" ", 5e7), connection <- gzfile(blanks, "wb"), eos = NULL)
  close(connection)
  endless <- as_file(rep(bytes_of(blanks), 2000))
  withr::defer(unlink(endless))
  said <- in_child(launcher = "env --default-signal=INT timeout -s KILL 120", c(
    sprintf("file <- %s; writeSDML(1, file)", deparse(file.path(folder, "a.xz"))),
    "handles <- function() length(list.files('/proc/self/fd'))",
    "interrupted <- function(work) {",
    "  before <- handles()",
    "  system(sprintf('(sleep 1; kill -INT %d)', Sys.getpid()), wait = FALSE)",
    "  cat(tryCatch(work, interrupt = function(e) 'stopped'), handles() - before, fill = TRUE)",
    "}",
    "interrupted(writeSDML(1:2e9, file))",
    sprintf("interrupted(readSDML(%s))", deparse(endless)),
    "writeLines(format(readSDML(file)))"
  ))
  expect_identical(list(said, contents(folder)), list(c("stopped 0", "stopped 0", "1"), "a.xz"))
})

test_that("markup in any argument stays text", {
  evil <- "\"'><x/>]]>&#"
  file <- tempfile()
  writeSDML(
    list(c(1, NA, Inf), TRUE, ""),
    file,
    TRUE,
    evil,
    "<",
    evil,
    evil,
    evil,
    title = evil,
    source = evil,
    date = evil
  )
  expect_identical(readSDML(file, validate = TRUE), list(c(1, NA, Inf), TRUE, ""))
  expect_identical(inspectSDML(file)$description$title, evil)
  skip_without("xmllint")
  expect_true(is_dtd_valid(file))
})

test_that("threads change nothing, and forked workers can read", {
  withr::local_seed(1)
  x <- data.frame(
    a = stats::rnorm(1e5),
    b = sample(1e5),
    c = .POSIXct(1e9 + sample(1e8, 1e5), "Europe/Vienna")
  )
  text <- written(x, threads = 1)
  expect_true(written(x, threads = 2) == text)
  for (threads in 1:2) {
    expect_same(readSDML(text = text, threads = threads), x)
  }
  withr::with_envvar(c("_R_CHECK_LIMIT_CORES_" = "TRUE"), expect_identical(thread_count(16), 2))
  skip_on_os("windows")
  expect_identical(
    parallel::mclapply(1:2, function(i) identical(readSDML(text = text), x), mc.cores = 2),
    list(TRUE, TRUE)
  )
})

test_that("the progress bar appears after two seconds, and is cleared", {
  expect_identical(capture.output(show_progress(c(0.5, 1.9)), type = "message"), character())
  shown <- capture.output(type = "message", {
    show_progress(c(0.5, 3))
    clear_progress()
  })
  expect_match(paste(shown, collapse = "\r"), "\\[=+ +\\]  50% 3s\r +")
})

test_that("Rust reports rising progress while it writes and reads, but only if asked", {
  fractions <- NULL
  original <- show_progress
  utils::assignInNamespace("show_progress", function(work) fractions <<- c(fractions, work[1]), "StatDataML")
  withr::defer(utils::assignInNamespace("show_progress", original, "StatDataML"))
  file <- tempfile(fileext = ".bz2")
  # Rust reports ten times a second, so the work doubles until it is long enough on this machine.
  reported <- function(work) {
    for (count in 1e5 * 2^(0:7)) {
      fractions <<- NULL
      work(sqrt(seq_len(count)))
      if (length(unique(fractions)) >= 3) break
    }
    fractions
  }
  writing <- reported(function(x) writeSDML(x, file, progress = TRUE))
  reading <- reported(function(x) {
    writeSDML(x, file, progress = FALSE)
    expect_null(fractions)
    readSDML(file, progress = TRUE)
  })
  for (shown in list(writing, reading)) {
    expect_gte(length(unique(shown)), 3)
    expect_true(!is.unsorted(shown) && all(shown >= 0 & shown <= 1))
  }
  fractions <- NULL
  writeSDML(cars, file)
  readSDMLChunks(file, nrow, 20, progress = TRUE)
  expect_identical(fractions, c(0.4, 0.8, 1))
})

test_that("a replaced file keeps its access list and extended attributes, and gains none", {
  skip_without("setfacl")
  skip_without("setfattr")
  run <- function(...) system2(..1, shQuote(c(...)[-1]), stdout = TRUE, stderr = TRUE)
  withr::local_dir(withr::local_tempdir())
  file.create("listed", "plain")
  said <- suppressWarnings(c(run("setfacl", "-m", "u:1234:rw,g::-", "listed"),
                             run("setfattr", "-n", "user.a", "-v", "b", "listed")))
  skip_if(length(said) > 0, "this file system has no access lists")
  run("setfacl", "-d", "-m", "u:4321:rw", ".")
  rights <- function() c(run("getfacl", "listed", "plain"), run("getfattr", "-d", "listed"))
  before <- rights()
  writeSDML(1, "listed")
  writeSDML(1, "plain")
  expect_identical(rights(), before)
})

test_that("sync = TRUE forces the file and then its folder to the disk", {
  file <- tempfile()
  writeSDML(cars, file, sync = TRUE)
  expect_identical(readSDML(file), cars)
  skip_without("strace")
  calls <- function(sync) {
    said <- in_child(sprintf("writeSDML(1, '%s', sync = %s)", file, sync),
                     launcher = "strace -f -e trace=/fsync,/rename")
    sub("at2?$", "", regmatches(said, regexpr("(fsync|rename[at2]*)(?=[(])", said, perl = TRUE)))
  }
  expect_identical(calls(TRUE), c("fsync", "rename", "fsync"))
  expect_identical(calls(FALSE), "rename")
})
