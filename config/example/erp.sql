-- A small, invented ERP schema for views.sql to stand on. It has the habits of real ones: integer
-- and UUID keys, padded codes, percentages, prices per hundred, 0 for "none", and two bad rows.

CREATE SCHEMA erp;

CREATE TABLE erp.treasury (effective timestamp, home_currency char(3), deposit_pct real, credit_line_pct real);
CREATE TABLE erp.fx (code char(3), quoted_at timestamptz, units_per_home double precision);
CREATE TABLE erp.vendor (vendor_no integer, legal_name varchar(80), pay_code char(6), currency char(3));
CREATE TABLE erp.pay_code (code char(6), due_days smallint, from_month_end boolean, cash_days smallint, cash_pct numeric(5, 2));
CREATE TABLE erp.material (material_no bigint, description text, list_price numeric(12, 2), free_stock double precision);
CREATE TABLE erp.agreement (
    id uuid, material_no bigint, vendor_no integer, price double precision, price_per integer,
    max_lot integer, planned_days smallint, starts timestamp, ends timestamp, blocked boolean
);
CREATE TABLE erp.movement (material_no bigint, posted_at timestamptz, kind text, units integer);
CREATE TABLE erp.payable (
    document_no integer, vendor_no integer, their_no text, dated date, booked numeric, cleared numeric, block_code char(1)
);

INSERT INTO erp.treasury VALUES ('2024-01-01', 'EUR', 3, 8.5);
INSERT INTO erp.fx VALUES ('USD', '2025-01-02 12:00Z', 1.04), ('USD', '2025-02-03 12:00Z', 1.08);
INSERT INTO erp.pay_code VALUES ('Z210', 30, false, 10, 2), ('E60', 60, true, 0, 0);
INSERT INTO erp.vendor VALUES
    (1, 'Alder Fastenings', 'Z210', 'EUR'), (2, 'Birch Tools', 'E60', 'USD'), (3, 'Cedar Trading', 'OLD', 'EUR');
INSERT INTO erp.material VALUES (100, 'Hex bolt M8', 0.3, 5200), (200, 'Torque wrench', 89, -2);
INSERT INTO erp.agreement VALUES
    ('00000000-0000-4000-8000-000000000001', 100, 1, 14.5, 100, 0, 10, '2024-01-01', '9999-12-31', false),
    ('00000000-0000-4000-8000-000000000002', 200, 2, 52, 1, 500, 30, '2024-01-01', 'infinity', false),
    ('00000000-0000-4000-8000-000000000003', 200, 1, 'NaN', 1, 0, 10, '2024-01-01', NULL, false),
    ('00000000-0000-4000-8000-000000000004', 100, 3, 15, 100, 0, 10, '2024-01-01', NULL, false),
    ('00000000-0000-4000-8000-000000000005', 100, 2, 12, 100, 0, 10, '2024-01-01', NULL, true);
INSERT INTO erp.movement
SELECT material_no, timestamptz '2025-03-02 12:00Z' - back * interval '1 day', 'sale', -(usual + back % 5)
FROM generate_series(0, 299) AS back, (VALUES (100, 400), (200, 1)) AS sold (material_no, usual);
INSERT INTO erp.movement VALUES (100, '2025-02-10 12:00Z', 'return', 50), (100, '2025-02-11 12:00Z', 'receipt', 20000);
INSERT INTO erp.payable VALUES
    (5001, 1, 'AF-77', '2025-02-25', -1000, 0, NULL), (5002, 1, 'AF-G3', '2025-02-26', 300, 0, NULL),
    (5003, 1, 'AF-70', '2025-01-20', -450, -450, NULL), (5004, 2, 'BT 19', '2025-01-14', -5200, 0, 'R');
