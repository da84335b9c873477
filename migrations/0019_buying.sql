-- What a company knows of its coming sales and of its suppliers, and what an order is for.

ALTER TABLE paycycle_input.contracts ADD COLUMN lead_time_sd_days numeric;
