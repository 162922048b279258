"""A made-up ledger small enough to follow on paper.

α is 60% ÷ 40 = 1.5% throughout, and the reference salary grows by 10% in 2021 alone.
Everyone lives to 80 and dies within that year, so e(x) = 80.5 − x.
"""

from tests.support import Office

SCHEME = """
    name = "Small"
    first_year = 2020

    [schemes.main]
    kind = "euro"
    steering = "fixed"
    target_replacement_rate = 0.60
    contribution_rate = 0.20
    reference_career = 40
    reference_salary = 40000
    minimum_age = 60
    legal_age = 65
"""
FILES = {
    "members": """
        member_id,birth_date,name,language,address
        01,1980-03-15,Zoé Exemple,fr,1 rue Inventée
        02,1956-07-01,Bram Voorbeeld,nl,Verzonnenlaan 2
        03,1945-01-01,Ada Sample,en,3 Madeup Road
    """,
    "mortality": "year,age,qx\n" + "".join(f"2019,{age},{int(age == 80)}\n" for age in range(81)),
    "parameters": """
        year,ceiling,reference_salary
        2020,60000,40000
        2021,60000,44000
        2022,60000,44000
        2023,60000,44000
    """,
    "opening": """
        member_id,balance,pension,career_years
        01,1000,0,10
        02,20000,0,39
        03,0,12000,40
    """,
    "salaries": """
        member_id,year,salary
        01,2020,40000
        02,2020,80000
        01,2021,40000
        01,2022,40000
        01,2023,40000
    """,
    "retirements": "member_id,date\n02,2021-07-01\n",
}
# At the end of 2020, 2021 and 2022:
#   01's balance   1,000 + 600 = 1,600    × 1.1 + 600 = 2,360         + 600 = 2,960
#   02             20,000 + 900 = 20,900  retires at 65, r = 1, × 1.1 = 22,990
#   03's pension   12,000                 13,200                      13,200


def loaded(office, without=()):
    office = office if isinstance(office, Office) else Office(office)
    office.init(SCHEME)
    for kind, text in FILES.items():
        if kind not in without:
            office.load(kind, text)
    return office


def closed(office, through=2022):
    """Entries 1 to 7 are the files; 8, 9 and 10 close 2020, 2021 and 2022."""
    office = loaded(office)
    office.run("close", "--through", through)
    return office
