\name{computeMissionSurvivalSignature}
\alias{computeMissionSurvivalSignature}
\alias{metaTypes}
\alias{print.phased_signature}
\alias{as.matrix.phased_signature}
\alias{plotSignature}
\alias{plot.phased_signature}
\title{The survival signature of a phased mission}
\description{
For each vector of counts of working components, by phase and group, the share of its histories in
which every phase so far works. A meta-type is the components of one type that are used in the same
phases.
}
\usage{
computeMissionSurvivalSignature(mission, phase = NULL, groups = "meta", frac = FALSE,
                                zeros = TRUE)
metaTypes(mission)
plotSignature(table, ...)
\method{plot}{phased_signature}(x, ...)
}
\arguments{
\item{mission}{a mission, a lone system or formula, or the name of a file.}
\item{phase}{the name of the phase to stop after; by default the last.}
\item{groups}{\code{"meta"}, \code{"pooled"}, or a list of each group's components.}
\item{frac}{whether to give exact fractions, as text.}
\item{zeros}{whether to keep the rows whose value is 0.}
\item{table, x}{a signature. One of a single phase is a plain data frame, as ReliabilityTheory's
  are, so it needs \code{plotSignature}.}
\item{\dots}{passed to \code{image}.}
}
\value{
A data frame of counts and then \code{Probability}. With one phase it is laid out as
ReliabilityTheory's own. With more, or with failure modes, it also has the class
\code{phased_signature}, and ReliabilityTheory's inference stops on it, as it would take the columns
for independent types.

\code{metaTypes} gives a row for each group: \code{group}, \code{type}, \code{components} and
\code{phases}.

The plot has a cell for each row, with the first half of the counts up the side and the rest along
the foot, up to 200 cells each way. Counts that the table lacks are blank. It gives the matrix of
cells, invisibly.
}
\examples{
if (pmscoreAvailable()) computeMissionSurvivalSignature(~ a & (b | c), frac = TRUE)
}
