\name{computeMissionSurvivalSignature}
\alias{computeMissionSurvivalSignature}
\alias{metaTypes}
\alias{print.phased_signature}
\alias{as.matrix.phased_signature}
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
}
\arguments{
\item{mission}{a mission, a lone system or formula, or the name of a file.}
\item{phase}{the name of the phase to stop after; by default the last.}
\item{groups}{\code{"meta"}, \code{"pooled"}, or a list of each group's components.}
\item{frac}{whether to give exact fractions, as text.}
\item{zeros}{whether to keep the rows whose value is 0.}
}
\value{
A data frame of counts and then \code{Probability}. With one phase it is laid out as
ReliabilityTheory's own. With more, or with failure modes, it also has the class
\code{phased_signature}, and ReliabilityTheory's inference stops on it, as it would take the columns
for independent types.

\code{metaTypes} gives a row for each group: \code{group}, \code{type}, \code{components} and
\code{phases}.
}
\examples{
if (pmscoreAvailable()) computeMissionSurvivalSignature(~ a & (b | c), frac = TRUE)
}
