from pabutools.election import ApprovalBallot, ApprovalProfile, Cost_Sat, Instance, Project
from pabutools.rules import max_additive_utilitarian_welfare

import mechcheck as mc


@mc.mechanism("committee", domain="costs", claims=["optimal"])
def most_welfare(vote):
    mc.assume(any(vote.costs.values()))
    projects = {name: Project(name, cost) for name, cost in vote.costs.items()}
    profile = ApprovalProfile(ApprovalBallot(projects[name] for name in own) for own in vote.approvals.values())
    winners = max_additive_utilitarian_welfare(Instance(projects.values(), vote.budget), profile, Cost_Sat)
    return [project.name for project in winners]
