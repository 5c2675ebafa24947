\name{missionImportance}
\alias{missionImportance}
\alias{missionCutSets}
\alias{missionJumps}
\alias{plot.mission_importance}
\title{Why a mission fails}
\description{Exact importance measures, minimal cut sets, and the failures behind each jump in R(t).}
\usage{
missionImportance(mission, by = "component", t = NULL, side = "left", fussellVesely = NULL)
missionCutSets(mission, top = 20)
missionJumps(mission, phase = NULL, top = 10)
\method{plot}{mission_importance}(x, measure = "criticality", top = 15, xlab = measure, ...)
}
\arguments{
\item{mission}{a mission, a lone system or formula, or the name of a file.}
\item{by}{what a row is: \code{"component"}, \code{"type"}, or \code{"phase"} for a component in
  one phase.}
\item{t, side}{up to this time, as in \code{\link{missionReliability}}; by default the end.}
\item{fussellVesely}{\code{TRUE} insists on that measure, and \code{FALSE} leaves it out. By
  default it is given unless the mission is large.}
\item{top}{how many, the largest first. For cut sets, \code{Inf} is all.}
\item{phase}{only the jump as this phase starts.}
\item{x, measure}{what \code{missionImportance} gave, and the column to draw as bars.}
\item{xlab, \dots}{passed to \code{barplot}.}
}
\value{
A data frame. With Q the unreliability, Q0 its value if a component is failed from the start and
Q1 if it never fails, importance has \code{birnbaum} (Q0 - Q1), \code{criticality} (1 - Q1/Q),
\code{raw} (Q0/Q), \code{rrw} (Q/Q1, which may be \code{Inf}) and \code{fussell_vesely}.

Each \code{cut_set} is a vector of components, each named for the phase by whose end it has failed;
\code{total} is how many cut sets there are. Each row of the jumps has the components that had
\code{failed}, their \code{probability}, and its \code{share} of the jump.

\code{plot} gives the rows that it drew, invisibly.
}
\examples{
mission <- createMission(createPhase("run", 100, ~ a & (b | c)),
                         lifetimes = list(T1 = lifetime("exponential", rate = 0.001)))
if (pmscoreAvailable()) plot(missionImportance(mission))
}
