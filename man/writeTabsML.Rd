\name{writeTabsML}
\alias{writeTabsML}
\title{Write TabsML Tables}
\description{
  Writes tables from \code{\link{readTabsML}}, numeric matrices, two-way tables and ftables as TabsML.
}
\usage{writeTabsML(x, file = "", ..., compress = NULL)}
\arguments{
  \item{x}{One of these, or a list of them. The names of the list are the ids of new tables.}
  \item{file}{A path, a connection, or \code{""} for the console; see \code{\link{writeSDML}}.}
  \item{...}{Must be empty.}
  \item{compress}{As for \code{\link{writeSDML}}.}
}
\details{
  The names of the variables become the text of an outer group, and each level of an ftable's outer
  variables a group inside it. A cell with a formula is written without its value.
}
\value{\code{NULL}, invisibly.}
\examples{
file <- tempfile(fileext = ".tabsml")
writeTabsML(list(titanic = ftable(Titanic, row.vars = 1:2)), file)
readTabsML(file)
unlink(file)
}
\keyword{file}
