\name{readDataDictionary}
\alias{readDataDictionary}
\alias{writeDataDictionary}
\alias{print.pmml_dictionary}
\title{Read and Write PMML Data Dictionaries}
\description{
  \code{readDataDictionary} reads the DataDictionary of PMML 3.0 to 4.4, alone or inside a model.
  \code{writeDataDictionary} writes one as PMML 4.3, or derives one from the columns of a data frame.
}
\usage{
readDataDictionary(file = "", text = NULL, ..., encoding = NULL)

writeDataDictionary(x, file = "", ..., compress = NULL)
}
\arguments{
  \item{file}{As for \code{\link{readSDML}} or \code{\link{writeSDML}}.}
  \item{text}{The document itself, as lines of text, instead of \code{file}.}
  \item{...}{Must be empty.}
  \item{encoding}{Overrides the encoding that the file declares.}
  \item{x}{A dictionary, or a data frame to describe.}
  \item{compress}{As for \code{\link{writeSDML}}.}
}
\details{
  Any namespace and version will do. An absent or misspelt \code{optype} or \code{dataType} is
  guessed from its first letters, or else from the other, with a warning. A wrong
  \code{numberOfFields} is a warning too.

  A derived dictionary lists the levels of each factor, and the missing-value codes of a variable
  from SPSS. It has no intervals, since the range of one sample does not bound the next.
}
\value{
  \code{writeDataDictionary} gives \code{NULL}, invisibly. \code{readDataDictionary} gives a data
  frame of class \code{pmml_dictionary} with one row for each field: \code{name},
  \code{displayName}, \code{optype}, \code{dataType}, \code{isCyclic}, \code{taxonomy}, and two
  lists of data frames:
  \item{values}{\code{value}, \code{displayValue} and \code{property}.}
  \item{intervals}{\code{closure}, \code{leftMargin} and \code{rightMargin}; an absent margin is infinite.}
  It has two attributes:
  \item{taxonomies}{By name, a list of relations, each with \code{childField}, \code{parentField},
    \code{parentLevelField}, \code{isRecursive}, \code{columns} (the field-column pairs) and
    \code{table} (\code{NULL} if it is not inline).}
  \item{extensions}{A data frame. \code{owner} (a field or taxonomy), \code{element} and
    \code{index} say where each belongs; \code{extender}, \code{name}, \code{value} and
    \code{content} (as XML) what it holds.}
}
\seealso{\code{\link{applyDataDictionary}}}
\examples{
dictionary <- readDataDictionary(system.file("extdata", "survey.pmml", package = "StatDataML"))
dictionary
dictionary$values[[2]]

writeDataDictionary(iris)
}
\keyword{file}
