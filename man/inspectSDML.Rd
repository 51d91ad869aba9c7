\name{inspectSDML}
\alias{inspectSDML}
\alias{print.sdml_outline}
\alias{as.data.frame.sdml_outline}
\title{Outline a StatDataML File}
\description{Gives the description and the structure of a file without loading its values.}
\usage{
inspectSDML(file = "", text = NULL, ..., encoding = NULL, limit = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive()))

\method{print}{sdml_outline}(x, ..., n = 40)

\method{as.data.frame}{sdml_outline}(x, ...)
}
\arguments{
  \item{file}{A path, a URL, a connection or a raw vector; see \code{\link{readSDML}}.}
  \item{text}{The document itself, as lines of text, instead of \code{file}.}
  \item{...}{Must be empty.}
  \item{encoding}{Overrides the encoding that the file declares.}
  \item{limit}{The most bytes that a compressed file may expand to; see \link{StatDataML-limits}.}
  \item{threads, progress}{See the options in \link{StatDataML-package}.}
  \item{x}{The result of \code{inspectSDML}.}
  \item{n}{How many nodes to print.}
}
\value{
  A list of class \code{sdml_outline}:
  \item{description}{The six text fields of the description.}
  \item{nodes}{A data frame, which \code{as.data.frame} also gives, with one row for each list,
    array and empty item, parents first: \code{path}, \code{type} in the format's terms,
    \code{dimensions} (a list), the first \code{class}, the \code{rows} of a data frame,
    \code{depth}, and a list of its \code{attributes}, such as a label, units, a zone or levels.
    Attributes with over 1,000 values are left out.}
}
\seealso{\code{\link{readSDML}}, whose \code{select} and \code{rows} read a part.}
\examples{
outline <- inspectSDML(system.file("extdata", "clinic.sdml", package = "StatDataML"))
outline
outline$nodes$path
}
\keyword{file}
