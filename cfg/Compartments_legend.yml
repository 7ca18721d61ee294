# The words and colours for the declared model, beside those of legend.yml.

parameters:
  population: the number of people
  parameters.*: “*”
  settings.*: contact in the setting “*”
  settings.home: contact at home
  settings.school: contact at school
  settings.work: contact at work
  settings.community: contact in the community
  settings.all: contact
  initial.*: the number who start in “*”
  country: the country
  country.name: the country
  regions: the regions
  commuting: commuting
  commuting.flows: the list of commuters
  commuting.file: the table of commuters
  variants: the variants
  variants.*.transmissibility: the transmissibility of the variant “*”
  variants.*.parameters.*: the variant “*”’s value of “*”

shares:
  commuting.gravity: the share of the people who commute
  commuting.time_away: the share of a commuter’s contacts that are away from home
  variants.*.escape: the immune escape of the variant “*”
  variants.*.escape.*: the immune escape of the variant “*” after “*”

live:
  first: [transmissibility, commuting, variants.*.transmissibility, variants.*.escape*, settings,
          parameters]
  named_by: {settings: setting}
