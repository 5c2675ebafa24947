\name{createPhase}
\alias{createPhase}
\alias{createCycle}
\alias{print.mission_phase}
\title{A phase, or a cycle of phases}
\description{
A phase says how long it lasts and what it needs. A cycle repeats some phases, and may hold other
cycles. Both go into \code{\link{createMission}}.
}
\usage{
createPhase(name, duration, works = NULL, fails = NULL, paths = NULL, cuts = NULL,
            gates = NULL, repeats = 1, replace = NULL, replaceFailed = NULL,
            go = NULL, otherwise = NULL)
createCycle(name, ..., repeats = 1, replace = NULL, replaceFailed = NULL)
}
\arguments{
\item{name}{a name that no other phase or cycle has. In results, the third pass of \code{"sun"} is
  \code{"sun[3]"}.}
\item{duration}{a number in the mission's unit, text such as \code{"2 days"}, or a \code{difftime}. A
  duration of 0 is a demand.}
\item{works}{when the phase works: a system from \code{createSystem}, an igraph graph with vertices
  \code{s} and \code{t}, a formula such as \code{~ atleast(2, a, b, c) & (d | e)}, that formula as
  text, or \code{TRUE} if it needs nothing. In a graph the vertices fail, and never the edges.}
\item{fails}{instead, a formula for when it fails, in which a name means \dQuote{has failed} and
  \code{V1[open]} \dQuote{has failed in mode open}.}
\item{paths, cuts}{instead, a list of vectors of names.}
\item{gates}{a list of named formulas that \code{works} or \code{fails} may use, in this phase alone.}
\item{repeats}{how many times it runs.}
\item{replace}{components or types that become new as each pass ends.}
\item{replaceFailed}{the same, for those that have failed. The others keep their age.}
\item{go}{a formula like that of \code{works}, checked as the phase starts. It makes no demand.}
\item{otherwise}{the name of the branch to take if it is false. See \code{\link{missionOutcomes}}.}
\item{\dots}{the cycle's phases and cycles, or lists of them.}
}
\section{Formulas}{
A formula has \code{&}, \code{|} and the votes \code{atleast(k, ...)}, \code{all(...)},
\code{any(...)} and, in \code{works}, \code{standby(k, ...)}, whose first k working members are on
line while the others wait. In a vote, a type's name stands for its components.

Variables are read as the phase is made. Text is never evaluated, and uses no variables.
\describe{
\item{\code{S}}{a character vector or a factor stands for the components that it names. One of several
  names goes in a vote.}
\item{\code{S[1:3]}, \code{parts$name}}{a part of such a vector, or of a list or a data frame. After
  \code{S}, the name of a failure mode is that mode of each.}
\item{\code{k}}{any expression that gives one number.}
\item{\code{.(x)}}{the names or numbers that any expression gives.}
\item{\code{"S"}}{the mission's own \code{S}, whatever variables there are.}
}
A name is the mission's own if \code{types}, \code{counts}, a gate, a system, a path, a cut or a
formula in text has it. That name wins over a variable. Where the variable could have been
meant, you are told: by a warning for a component or a gate, and by an error for a type.
}
\value{A \code{mission_phase}.}
\examples{
S <- paste0("S", 1:40)
day <- createCycle("day",
  createPhase("sun", "16 h", ~ atleast(38, S) & standby(1, pump)),
  createPhase("night", "8 h", TRUE, replaceFailed = "pump"),
  repeats = 30)
createMission(day, types = list(string = S), counts = c(pump = 2))
}
