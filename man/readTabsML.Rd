\name{readTabsML}
\alias{readTabsML}
\alias{print.tabsml}
\alias{print.tabsml_table}
\alias{as.matrix.tabsml_table}
\alias{as.data.frame.tabsml_table}
\title{Read TabsML Tables}
\description{Reads the cross-tabulations in a TabsML file, and evaluates their formulas.}
\usage{
readTabsML(file = "", text = NULL, ..., encoding = NULL)

\method{as.matrix}{tabsml_table}(x, ..., hidden = TRUE)

\method{as.data.frame}{tabsml_table}(x, ..., hidden = TRUE)

\method{print}{tabsml_table}(x, ..., digits = 4)
}
\arguments{
  \item{file}{A path, a URL, a connection or a raw vector; see \code{\link{readSDML}}.}
  \item{text}{The document itself, as lines of text, instead of \code{file}.}
  \item{...}{Must be empty.}
  \item{encoding}{Overrides the encoding that the file declares.}
  \item{x}{One table from the file.}
  \item{hidden}{Whether to include hidden rows and columns, which \code{print} never shows.}
  \item{digits}{Significant digits to print.}
}
\section{How the specification is read}{
  No public TabsML file could be found, so the reader is tested only on files written from the
  specification. Where that is unclear:
  \itemize{
    \item \code{DataID}, \code{Row} and \code{Col} are attributes of \code{<DataPoint>}, and
      \code{Col} of \code{<ColWidth>}. All else is an element, in any order.
    \item A \code{DataID} is a number, which may follow letters, as an XML id must.
    \item \code{<Hidden>} hides if it is true, 1 or empty.
    \item A cell with no \code{<DataType>} takes that of its row or column, by the orientation, and
      otherwise \code{"Figure"}. Types outside Appendix A are kept.
    \item \code{^} binds tighter than a sign and groups from the right. A sign straight after
      \code{$R} or \code{$C} makes the reference relative, so \code{$R-1} is the row above and
      \code{$R2-1} is row 2 less one.
    \item A formula outranks a value in the same cell, with a warning if they differ. It gives
      \code{NA} if a cell that it uses has no value. A cycle, or a reference to a cell with no
      \code{<DataPoint>}, is an error.
    \item The indices of rows and columns must run from 1 to the total count. A wrong count in a
      group is only a warning.
  }
}
\value{
  A list of class \code{tabsml}, named by table id. Each table is a list of class \code{tabsml_table}:
  \item{id, date, title, source, orientation, style}{The metadata.}
  \item{borders}{\code{location}, \code{type}, \code{line}, \code{status}, \code{left},
    \code{centre} and \code{right}.}
  \item{width, colWidths}{The format.}
  \item{rows, cols}{\code{text}, \code{dataType} and \code{hidden}, in the order of the indices.}
  \item{rowLayout, colLayout}{The groups, lines and breaks in the file's order: \code{kind},
    \code{depth}, a group's \code{text}, and a line's \code{index}.}
  \item{cells}{\code{id}, \code{row}, \code{col}, \code{value}, \code{dataType}, \code{formula} and
    \code{description}.}
  \item{significance}{\code{id}, \code{comparedId}, \code{text} and \code{letter}.}
  \code{as.matrix} and \code{as.data.frame} give the values, with \code{NA} for an absent cell.
  Names include those of the groups if that is needed to tell them apart.
}
\seealso{\code{\link{writeTabsML}}}
\examples{
tables <- readTabsML(system.file("extdata", "drinks.tabsml", package = "StatDataML"))
tables$T1
as.matrix(tables$T1)
}
\keyword{file}
