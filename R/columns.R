# Works on the columns of a table without the methods of their classes.

each_column <- function(table, change) {
  columns <- unclass(table)
  columns[] <- lapply(columns, change)
  `oldClass<-`(columns, oldClass(table))
}

bare_values <- function(x) asS4(`attributes<-`(x, NULL), FALSE, FALSE)
