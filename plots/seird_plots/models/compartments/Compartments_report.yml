# The report's words for the declared model, beside those of report.yml.

chance: stochastic

parameters:
  population: the number of people
  parameters.*: “*”
  settings.*: contact in the setting “*”
  settings.home: contact at home
  settings.school: contact at school
  settings.work: contact at work
  settings.community: contact in the community
  settings.all: contact
