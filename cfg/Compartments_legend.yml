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

live:
  first: [transmissibility, settings, parameters]
  named_by: {settings: setting}
