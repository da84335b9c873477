-- Items of one group share a season.

ALTER TABLE paycycle_input.items ADD COLUMN item_group text;
