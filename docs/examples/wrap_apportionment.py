from apportionment.methods import compute

import mechcheck as mc


@mc.checker
def concordant(votes, won):
    by_votes = [seats for _, seats in sorted(zip(votes, won, strict=True))]
    return None if by_votes == sorted(won) else "A party with more votes has fewer seats."


house = mc.setting(agents=3, types=range(1, 1000), utility=lambda i, _, won: won[i], parameters={"seats": range(1, 21)})
hamilton = mc.mechanism(house, name="largest-remainder", claims=[concordant])(
    lambda votes, seats: compute("largest_remainder", list(votes), seats)
)
