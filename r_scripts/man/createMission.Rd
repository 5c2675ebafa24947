\name{createMission}
\alias{createMission}
\alias{createPhase}
\alias{lifetime}
\alias{readMission}
\alias{writeMission}
\alias{print.phased_mission}
\alias{print.mission_phase}
\title{Build, read or write a phased mission}
\description{
A mission is its phases, in order, and the types of their components. It is checked when a result
is asked for. A signature needs no lifetimes.
}
\usage{
createPhase(name, duration, works = NULL, fails = NULL, paths = NULL, cuts = NULL)
createMission(..., types = NULL, lifetimes = NULL, perPhase = NULL, modes = NULL,
              stress = NULL, idle = NULL, clock = NULL, betaFactor = NULL,
              commonCauses = NULL, name = NULL, timeUnit = NULL)
lifetime(dist, ...)
readMission(file, object = NULL)
writeMission(mission, file, overwrite = FALSE)
}
\arguments{
\item{name}{a label.}
\item{timeUnit}{the unit of every bare time and rate, such as \code{"h"}. With it, a time may state
  its own, as \code{"2 days"} or a \code{difftime}.}
\item{duration}{the phase's length. A duration of 0 is a demand.}
\item{works}{when the phase works: a system from \code{createSystem}, an igraph graph with vertices
  \code{s} and \code{t}, a formula such as \code{~ atleast(2, a, b, c) & (d | e)}, or that formula
  as text. In a graph the vertices fail, and never the edges.}
\item{fails}{instead, a formula for when it fails, in which a name means \dQuote{has failed} and
  \code{V1[open]} \dQuote{has failed in mode open}.}
\item{paths, cuts}{instead, a list of vectors of names.}
\item{\dots}{for \code{createMission}, the phases, or lists of them. For \code{lifetime}, the law's
  parameters.}
\item{types}{a list of each type's components. It overrides the systems' \code{compType}. Without
  it, a component that no system gives a type is of type \code{T1}.}
\item{lifetimes}{by type, one law over the component's age.}
\item{perPhase}{by type, instead, a list of laws by phase.}
\item{modes}{by type, instead, a list of competing laws by failure mode.}
\item{stress}{by type, how fast age runs in some phases, as in \code{c(launch = 5)}.}
\item{idle}{by type, what a component does in a phase that does not use it: \code{"paused"} (the
  default) neither ages nor fails, \code{"running"} does both, \code{"shielded"} only ages, and a
  number runs at that fraction of the speed.}
\item{clock}{by type, with \code{perPhase}: \code{"phase"} (the default) starts each law at 0, and
  \code{"age"} reads it at the component's age.}
\item{betaFactor}{by type, the share of its hazard that strikes all its components at once.}
\item{commonCauses}{by name, a list of the \code{components} that a cause fails, and its
  \code{lifetime}.}
\item{dist}{\code{"exponential"} (\code{rate} or \code{mean}), \code{"weibull"} (\code{shape},
  \code{scale}), \code{"lognormal"} (\code{meanlog}, \code{sdlog}), \code{"gamma"} (\code{shape},
  and \code{rate} or \code{scale}) or \code{"fixed"} (\code{reliability} or \code{failure}, in
  each phase).}
\item{file}{a file in any format that the program knows, chosen by its extension.}
\item{object}{the system to take from an R file, such as \code{"p1"} or \code{"sccsO4[[3]]"}.}
\item{mission}{a mission.}
\item{overwrite}{whether to replace a file that exists.}
}
\value{A \code{mission_phase}, a \code{phased_mission}, or a law. \code{writeMission} gives
\code{file}, invisibly.}
\examples{
createMission(
  createPhase("fill", 10, ~ a & b),
  createPhase("hold", 100, igraph::graph_from_literal(s -- a:b -- t)),
  types = list(pump = c("a", "b")),
  lifetimes = list(pump = lifetime("weibull", shape = 2, scale = 500))
)
}
