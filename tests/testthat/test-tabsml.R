tables <- readTabsML(sample_file("drinks.tabsml"))
drinks <- tables$T1

changed <- function(from, to) {
  readTabsML(text = sub(from, to, sample_text("drinks.tabsml"), fixed = TRUE))[[1]]
}

rewritten <- function(x) {
  file <- withr::local_tempfile()
  writeTabsML(x, file)
  readTabsML(file)
}

test_that("everything in the specification is read", {
  expect_identical(
    unclass(drinks)[c("date", "title", "style", "width")],
    list(
      date = as.Date("2001-03-12"),
      title = "Favourite drink by age",
      style = c(name = "plain", source = "plain.xsl"),
      width = 60L
    )
  )
  expect_identical(drinks$borders$right, c(NA, "Page 1"))
  expect_identical(drinks$colWidths, data.frame(col = 0:1, width = c(20L, 8L)))
  expect_identical(drinks$rows$hidden, 1:6 == 5)
  expect_identical(
    paste0(substr(drinks$rowLayout$kind, 1, 1), drinks$rowLayout$depth),
    c("g0", "l1", "g1", "l2", "l2", "l1", "l1", "b1", "l1")
  )
  expect_identical(
    drinks$significance,
    data.frame(id = 17L, comparedId = 18L, text = "Higher at 95%", letter = "b")
  )
  expect_identical(drinks$cells$description[15], "One interview was cut short")
})

test_that("cells inherit their type by the orientation", {
  expect_identical(drinks$cells$dataType[c(1, 4, 15)], c("Unweighted Total", "Figure", "Unweighted Figure"))
  expect_identical(changed(">Row<", ">Column<")$cells$dataType[c(1, 15)], c("Figure", "Unweighted Figure"))
})

test_that("formulas are evaluated", {
  values <- as.matrix(drinks)
  expect_identical(values["Base", ], c(Total = 220, "18-34" = 100, "35+" = 120))
  expect_identical(unname(values["Coffee share", ]), 100 * c(105, 60, 45) / c(220, 100, 120))
  expect_identical(
    rownames(as.data.frame(drinks, hidden = FALSE)),
    c("Base", "Coffee", "Tea", "Juice", "Coffee share")
  )
  expect_identical(as.matrix(changed("<DataValue>60</DataValue>", ""))[1, 2], NA_real_)
  expect_caveat(
    changed("<DataFormula>", "<DataValue>7</DataValue><DataFormula>"),
    "states 7, but its formula gives 220"
  )
})

test_that("a chain of references may be as long as the table", {
  chain <- rewritten(matrix(0, 20000))
  chain[[1]]$cells$formula[-20000] <- "$R+1 + 1"
  expect_identical(as.matrix(rewritten(chain)[[1]])[1], 19999)
})

test_that("faults name their cell", {
  first <- "line \\d+, in table \"T1\": the cell in row 1, column 1 \\(DataID 1\\) "
  expect_refusal(changed("$R2 + $R3", "$R6 + $R3"), paste0(first, "depends on itself"))
  expect_refusal(changed("$R2 + $R3", "$C-1"), paste0(first, "has a bad reference: \\$C-1"))
  expect_refusal(changed("$R2 + $R3", "stop(1)"), paste0(first, "has the broken formula"))
  expect_refusal(changed("DataID=\"2\"", "DataID=\"1\""), "repeats an earlier DataID")
  expect_refusal(changed("Row=\"6\"", "Row=\"7\""), "lies outside the table")
  expect_refusal(changed("<SigDataID>18", "<SigDataID>99"), "SigDataID 99")
  expect_refusal(changed("<TotalRowCount>6", "<TotalRowCount>2000000000"), "the table has 6 rows")
  expect_refusal(changed("20010312", "12.3.2001"), "CCYYMMDD")
  expect_caveat(changed("<RowCount>2", "<RowCount>3"), "the group has 2 rows")
  drinks$cells$formula[1] <- "$D1"
  expect_refusal(writeTabsML(drinks), "depends on itself")
})

test_that("the cross-tab is drawn with its headers", {
  expect_identical(
    capture.output(drinks),
    c(
      "Table T1: Favourite drink by age",
      "Q1. Which do you drink most?",
      "                       ---- Age -----",
      "                Total   18-34     35+",
      "-------------------------------------",
      "Base          220      100     120",
      "Hot",
      "  Coffee      105       60      45",
      "  Tea          65       25      40",
      "Juice          50       15      35",
      "",
      "Coffee share   47.73%   60% b   37.5%",
      "b: higher than 35+             Page 1"
    )
  )
  expect_output(print(tables[1]), "TabsML file with 1 table")
})

test_that("tables, matrices, two-way tables and ftables are written", {
  expect_identical(rewritten(tables), tables)
  expect_round_trip(tables)
  values <- matrix(c(1 / 3, NA, Inf, -2), 2, dimnames = list(c("a", "b & c"), c("x", "y")))
  expect_identical(as.matrix(rewritten(values)[[1]]), values)
  back <- rewritten(list(
    gears = table(cyl = mtcars$cyl, gear = mtcars$gear),
    ftable(Titanic, row.vars = 1:2)
  ))
  expect_named(back, c("gears", "2"))
  expect_identical(list(back$gears$colLayout$text[1], as.matrix(back$gears)["8", "3"]), list("gear", 12))
  expect_identical(as.matrix(back[[2]])["Crew / Male", "Adult / No"], 670)
  expect_refusal(writeTabsML(Titanic), "two-way tables or ftables")
})
