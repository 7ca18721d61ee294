# The report's rules for the network model, beside those of report.yml.

pictures_need:
  hospital*: [I_sym_to_H, Q_sym_to_H, H_to_R, H_to_F]
