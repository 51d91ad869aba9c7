towns <- c("Graz|1.5|2", "Linz|3|4")
named <- function(...) stats::setNames(list(c("Graz", "Linz"), c(1.5, 3), c(2, 4)), c(...))

test_that("years are names, also under a title or with a blank corner", {
  expect_found(c("town|2019|2020", towns), named("town", "2019", "2020"))
  expect_found(c("Births by town and year", "|2020|2010", towns), named("V1", "2020", "2010"))
  spans <- list(V1 = c("Ann", "Bob"), V2 = c(2001, 2003), V3 = c(2005, 2009))
  expect_found(c("Ann|2001|2005", "Bob|2003|2009"), spans, "1 is taken to be data")
})

test_that("a row with few values is no title in silence", {
  few <- list(V1 = c("Ann", "Bob"), V2 = c(NA, 1), V3 = c(NA, 2))
  expect_found(c("Ann", "Bob|1|2"), few, header = FALSE)
  expect_found(c("Births by town", towns), named("V1", "V2", "V3"), "left out", header = FALSE)
  expect_found(c("0|1", "5|6"), list(V1 = c(0, 5), V2 = c(1, 6)), "1 is taken to be data")
  fruit <- c("item", "apple|red|ripe", "pear|green|hard")
  expect_found(fruit, list(item = c("apple", "pear"), V2 = c("red", "green"), V3 = c("ripe", "hard")), header = TRUE)
  expect_found(fruit, list(apple = "pear", red = "green", ripe = "hard"), "left out")
  expect_found(c("Births", "town|a|b", towns), named("town", "a", "b"), header = TRUE)
  for (name in c("kg", "0", "the weight in kg")) {
    expect_found(c(paste0("|", name), "a|1.5", "b|3"), stats::setNames(list(c("a", "b"), c(1.5, 3)), c("V1", name)))
  }
  unmeasured <- list(V1 = c("Wels", "Graz", "Linz"), V2 = c(NA, 1.5, 3), V3 = c(NA, 2, 4))
  expect_found(c("Wels|NA|NA", towns), unmeasured, "1 is taken to be data")
  expect_found(c("Wels|..|..", towns), unmeasured, "1 is taken to be data", na = "..")
  expect_found(c("key|value", "unit|kg", "", "town|a|b", towns), named("town", "a", "b"), "left out")
})

test_that("a title and comments go into the description", {
  for (file in laid_out("# Station 4", "# Units: metres|seconds", "Depth by time of day", "a|b|c", towns)) {
    expect_match(found_in(file)$title, "^# Station 4\n# Units: metres.seconds\nDepth by time of day$")
  }
  expect_found(c("# one", "town|a|b", "# two", towns), named("town", "a", "b"), "left out")
  expect_found(c("# town|a|b", towns), named("# town", "a", "b"))
  expect_found(c("#|name", "1|Ann"), list(`#` = 1, name = "Ann"))
  expect_found(c("#||score", "1|a|2"), list(`#` = 1, V2 = "a", score = 2))
  expect_found(c("#n|b", "#1", "c|1"), list(`#n` = c("#1", "c"), b = c(NA, 1)))
  expect_found(c("# note", "a", "b"), list(`# note` = c("a", "b")), col_types = c(`# note` = "character"))
  expect_found(c("#fff|1", "#000|2"), list(V1 = c("#fff", "#000"), V2 = c(1, 2)), "taken to be data")
})

test_that("rows that complete the names are joined", {
  rows <- c("Births by town and age", "|Men||Women", "town|young|old|young|old", "Graz|1|2|3|4")
  table <- list(town = "Graz", Men_young = 1, Men_old = 2, Women_young = 3, Women_old = 4)
  expect_found(rows, table, "2 to 3 are joined")
  expect_found(rows, table, header = 2)
  expect_found(rows, stats::setNames(table, c("town", "young", "old", "young", "old")), "left out", header = TRUE)
  expect_found(c("|Men", "town|a|b", towns), named("town", "a", "b"), "left out")
  expect_found(c("town|mass|height", "|kg|m", towns), named("town", "mass_kg", "height_m"), header = 2)
  three <- c("id|A|||B", "|x||y", "|p|q|p|p", "1|2|3|4|5")
  expect_found(three, list(id = 1, A_x_p = 2, A_x_q = 3, A_y_p = 4, B_p = 5), header = 3)
  expect_found(c("some|words|", "town|a|b", towns), named("town", "a", "b"), "left out")
})

test_that("gaps do not cut a table up, but other tables and notes are left out", {
  expect_found(c("town||a|b", "Graz||1.5|2", "Linz||3|4"), named("town", "a", "b"))
  sections <- list(town = c("Graz", NA, "North", "Linz"), a = c(1.5, NA, NA, 3), b = c(2, NA, NA, 4))
  expect_found(c("town|a|b", towns[1], "", "North", towns[2]), sections)
  for (after in list(c("", "||6"), "Source: the town halls", c("", "x|y|z", "p|1|2"))) {
    expect_found(c("town|a|b", towns, after), named("town", "a", "b"), "left out")
  }
  long <- list(a = c(1, 2, 3, 4), b = c(5, 6, 7, 8))
  expect_found(c("a|b", "1|5||mean|2.5", "2|6", "3|7", "4|8"), long, "left out")
  expect_found(c("||a|b", "North||1|5", "||2|6", "||3|7", "||4|8"), long, "left out")
  expect_found(c("a|b||mean|2.5", "1|5", "2|6", "3|7", "4|8"), long, "left out")
  expect_found(c("id|remark", "1|ok", "|is not known"), list(id = c(1, NA), remark = c("ok", "is not known")))
  expect_found(c("town|a|b", towns, "Wels"), list(town = c("Graz", "Linz", "Wels"), a = c(1.5, 3, NA), b = c(2, 4, NA)))
})

test_that("the caller can say where the table is, and what its columns are called", {
  rows <- c("Q1|Q2|Q3", "Where?|How much?|How many?", towns, "", "x|y|z", "Wels|5|6")
  expect_found(rows, named("p", "q", "r"), range = "A3:C4", col_names = c("p", "q", "r"))
  expect_found(rows, list(y = 5, z = 6), range = "B6:C")
  expect_found(rows, list(x = "Wels", y = 5, z = 6), skip = 5)
  expect_found(rows[1:4], named("Q1_Where?", "Q2_How much?", "Q3_How many?"), skip = 0, header = 2)
  people <- list(p = c("Ann", "Bob"), q = c("Ulm", "Wels"))
  expect_found(c("Ann|Ulm", "Bob|Wels"), people, "1 is taken to be data", col_names = c("p", "q"))
  expect_found(c("P|Q", "Ann|Ulm", "Bob|Wels"), people, col_names = c("p", "q"))
  for (file in laid_out(towns)) {
    expect_refusal(imported(file, col_names = "a"), "`col_names` has 1 name, but the table has 3 columns")
    expect_refusal(imported(file, skip = 1, range = "A1:B"), "give only one")
    expect_refusal(imported(file, header = -1), "`header` must be")
  }
})

random_layout <- function() {
  chance <- function(probability) stats::runif(1) < probability
  some <- function(probability, rows) if (chance(probability)) rows
  count <- sample(3:8, 1)
  width <- sample(3:6, 1)
  table <- c(list(paste0("row", seq_len(count))), replicate(width - 1, sample(9999, count) / 8 + 3000, FALSE))
  names(table) <- c("name", if (chance(0.3)) 2000 + 2:width else paste0("col", 2:width))
  rows <- c(paste(names(table), collapse = "|"), do.call(paste, c(unname(table), sep = "|")))
  if (chance(0.3)) {
    rows <- sub("|", "||", rows, fixed = TRUE)
  }
  if (chance(0.3)) {
    rows <- append(rows, "", 3)
    table <- lapply(table, append, NA, 2)
  }
  above <- c(
    some(0.2, "# made by a program"),
    some(0.5, c("A title of the table", some(0.5, ""))),
    some(0.2, c("", "key|value", "unit|kg", ""))
  )
  below <- c(some(0.4, c(some(0.5, ""), "Source: the yearly survey")), some(0.2, c("", "other|table", "entry|77")))
  margin <- some(0.2 * !any(startsWith(c(above, ""), "#")), "|")
  indented <- function(rows) paste0(ifelse(nzchar(rows), paste0("", margin), ""), rows)
  list(rows = indented(c(above, rows, below)), table = table, above = above, first_below = length(above) + length(rows))
}

test_that("random layouts give the same table from CSV and from a sheet, and each cell is accounted for", {
  set.seed(1)
  for (round in 1:150) {
    layout <- random_layout()
    label <- paste(layout$rows, collapse = "\n")
    below <- which(nzchar(layout$rows) & seq_along(layout$rows) > layout$first_below)
    for (file in laid_out(layout$rows)) {
      found <- found_in(file)
      expect_identical(as.list(found$table), layout$table, label = label)
      titles <- Filter(nzchar, unlist(strsplit(c(layout$above, ""), "|", fixed = TRUE)))
      expect_true(all(vapply(titles, grepl, NA, found$title, fixed = TRUE)), label = label)
      place <- sprintf("(from line |cells in .*[A-Z])%d\\b", below[1])
      expect_identical(any(grepl(place, found$warnings)), length(below) > 0, label = label)
    }
  }
})
