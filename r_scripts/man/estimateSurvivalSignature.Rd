\name{estimateSurvivalSignature}
\alias{estimateSurvivalSignature}
\title{A survival signature by sampling}
\description{
The signature of one phase, for a system that is too large for the exact table.
}
\usage{
estimateSurvivalSignature(mission, phase = NULL, samples = 20000, seed = 0)
}
\arguments{
\item{mission}{a mission, a system, a formula, or the name of a file.}
\item{phase}{the phase to take on its own. A mission of one phase needs none.}
\item{samples}{how many. Each serves every row.}
\item{seed}{the same seed gives the same table.}
}
\value{
A data frame in ReliabilityTheory's layout. Its attribute \code{standardError} has each row's.
}
\examples{
if (pmscoreAvailable()) estimateSurvivalSignature(~ a & b | c)
}
