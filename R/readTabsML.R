readTabsML <- function(file = "", text = NULL, ..., encoding = NULL) {
  check_no_dots(...)
  read_format("tabsml", file, text, encoding)
}

`[.tabsml` <- function(x, ...) structure(NextMethod(), class = "tabsml")

# The texts of the groups around each row or column, outermost first, in the order of the indices.
group_paths <- function(layout) {
  open <- character()
  paths <- vector("list", sum(layout$kind == "line"))
  for (at in seq_len(nrow(layout))) {
    open <- open[seq_len(layout$depth[at])]
    if (layout$kind[at] == "group") {
      open <- c(open, stats::setNames(layout$text[at], at))
    }
    if (layout$kind[at] == "line") paths[[layout$index[at]]] <- open[!is.na(open) & nzchar(open)]
  }
  paths
}

# A line's own text, with those of its groups if it takes them to tell the lines apart.
line_names <- function(lines, layout) {
  texts <- ifelse(is.na(lines$text), "", lines$text)
  if (anyDuplicated(texts) == 0) {
    return(texts)
  }
  paths <- group_paths(layout)
  common <- Reduce(intersect, lapply(paths, names))
  full_name <- function(path, text) {
    paste(c(path[!names(path) %in% common], text[nzchar(text)]), collapse = " / ")
  }
  unlist(Map(full_name, paths, texts))
}

as.matrix.tabsml_table <- function(x, ..., hidden = TRUE) {
  values <- matrix(
    NA_real_,
    nrow(x$rows),
    nrow(x$cols),
    dimnames = list(
      line_names(x$rows, x$rowLayout),
      line_names(x$cols, x$colLayout)
    )
  )
  values[cbind(x$cells$row, x$cells$col)] <- x$cells$value
  if (check_flag(hidden)) values else values[!x$rows$hidden, !x$cols$hidden, drop = FALSE]
}

as.data.frame.tabsml_table <- function(x, ..., hidden = TRUE) {
  values <- as.matrix(x, hidden = hidden)
  rownames(values) <- make.unique(as.character(rownames(values)), " ")
  as.data.frame(values)
}
