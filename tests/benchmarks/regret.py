"""Measured regret, on a network trained from a seed: python tests/benchmarks/regret.py. Needs torch.

The network is a small RegretNet (Dütting, Feng, Narasimhan, Parkes and Ravindranath, "Optimal Auctions through Deep
Learning") for 2 additive bidders and 2 items, with values uniform from 0 to 1.
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
import torch
from timing import main
from torch import nn

import mechcheck as mc
from drawn_profiles import drawn_profiles

PROFILES, SIDE = 1000, 201
STARTS, STEPS = 20, 500


class Network(nn.Module):
    def __init__(self, width=32):
        super().__init__()
        self.layers = nn.Sequential(
            nn.Linear(4, width), nn.Tanh(), nn.Linear(width, width), nn.Tanh(), nn.Linear(width, 8)
        )

    def forward(self, bids):
        scores = self.layers(6 * bids.flatten(1) - 3)
        shares = scores[:, :6].view(-1, 3, 2).softmax(dim=1)[:, :2]
        return shares, scores[:, 6:].sigmoid() * (shares * bids).sum(dim=2)


def utilities(network, values, agent, reports):
    """By profile and report."""
    bids = values[:, None].repeat(1, reports.shape[1], 1, 1)
    bids[:, :, agent] = reports
    shares, payments = network(bids.flatten(0, 1))
    own = shares[:, agent].view(*reports.shape) * values[:, None, agent]
    return own.sum(dim=2) - payments[:, agent].view(reports.shape[:2])


def gains(network, values, agent, reports):
    honest = utilities(network, values, agent, values[:, None, agent])[:, 0]
    return (utilities(network, values, agent, reports).max(dim=1).values - honest).clamp(min=0)


def ascend(network, values, agent, starts, steps):
    reports = torch.rand(len(values), starts, 2, requires_grad=True)
    adam = torch.optim.Adam([reports], lr=0.1)
    for _ in range(steps):
        (reports.grad,) = torch.autograd.grad(-utilities(network, values, agent, reports).sum(), reports)
        adam.step()
        reports.data.clamp_(0, 1)
    return reports.detach()


def trained(rounds=1500):
    """Revenue less a rising penalty on regret. In training, the best of some random reports stands for the best."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    network = Network()
    adam = torch.optim.Adam(network.parameters(), lr=0.005)
    for step in range(rounds):
        values, regret = torch.rand(128, 2, 2), 0
        for agent in range(2):
            near = values[:, None, agent] + 0.1 * torch.randn(128, 12, 2)
            tries = torch.cat([torch.rand(128, 12, 2), near.clamp(0, 1)], dim=1)
            with torch.no_grad():
                best = tries[torch.arange(128), utilities(network, values, agent, tries).argmax(dim=1)]
            regret += gains(network, values, agent, best[:, None]).mean()
        adam.zero_grad()
        ((1 + 6 * step / rounds) * regret - network(values)[1].sum(dim=1).mean()).backward()
        adam.step()
    return network.requires_grad_(False)


def network_regret():
    network = trained()
    setting = mc.setting(
        agents=2,
        types=mc.reals(0, 1, length=2),
        value=lambda agent, values, shares: (values * shares[:, agent]).sum(axis=1),
        batched=True,
    )

    @mc.mechanism(setting)
    def learned(bids):
        return tuple(each.numpy() for each in network(torch.from_numpy(bids).float()))

    started = time.perf_counter()
    (ours,) = mc.measure(learned, cases=PROFILES).measures
    seconds = time.perf_counter() - started
    values = torch.tensor(drawn_profiles(learned, PROFILES), dtype=torch.float32)
    assert np.isclose(ours.revenue.mean, network(values)[1].sum(dim=1).mean())

    grid = torch.cartesian_prod(*[torch.linspace(0, 1, SIDE)] * 2)[None]
    by_grid = np.mean([gains(network, one[None], agent, grid).item() for one in values for agent in range(2)])
    climbed = (gains(network, values, agent, ascend(network, values, agent, STARTS, STEPS)) for agent in range(2))
    by_gradient = torch.cat(list(climbed)).mean().item()
    regret, calls = ours.regret.mean, ours.misreports / (2 * PROFILES)
    return (
        f"revenue {ours.revenue.mean:.3f}, regret {regret:.6f} in {seconds:.0f} s: {regret / by_grid:.2%} of the "
        f"grid's {by_grid:.6f} with {calls / SIDE**2:.1%} of its evaluations, and {regret / by_gradient:.2%} of "
        f"the {by_gradient:.6f} that gradient ascent finds from {STARTS} starts in {STEPS} steps"
    )


if __name__ == "__main__":
    main(network_regret)
