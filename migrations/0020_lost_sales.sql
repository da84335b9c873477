-- Whether an item's customers go elsewhere when the shelf is empty.

ALTER TABLE paycycle_input.items ADD COLUMN lost_sales boolean;
