use super::{Entry, Word::*};

#[rustfmt::skip]
pub const PHRASES: &[Entry] = &[
    (&[Day], "día, días de pago, días fijos"),
    (&[Days], "días, días naturales, días corridos, días calendario, ds, días calendarios"),
    (&[Days, InvoiceDate], "dff"),
    (&[Weeks], "semana, semanas"),
    (&[Month], "mes, meses"),
    (&[Whole(1), Month], "un mes"),
    (&[Whole(1), Weeks], "una semana"),
    (&[ThisMonth], "mes actual, mes en curso, mes corriente, presente mes"),
    (&[NextMonth], "mes siguiente, siguiente mes, próximo mes, mes próximo"),
    (&[End], "final, finales, último día"),
    (&[Monthly], "mensual, mensuales, mensualmente, cada mes, por mes"),
    (&[Yearly], "anual"),
    (&[Now], "ahora, inmediato, inmediata, inmediatamente, contado, en el acto"),
    (&[OnArrival], "
        a la vista, a la recepción, a recepción, al recibir, al recibo, contra entrega,
        a la entrega, contra reembolso, contrarreembolso, a la presentación, contra factura,
        contra presentación"),
    (&[Upfront], "
        anticipado, por adelantado, adelantado, prepago, al pedido, con el pedido,
        al realizar el pedido, al hacer el pedido, a la orden, con la orden"),
    (&[After], "después, tras, posteriores, siguientes, luego de"),
    (&[From], "desde, contados desde, contados a partir"),
    (&[Invoice], "factura, facturas, facturación, emisión, fra"),
    (&[InvoiceDate], "
        fecha factura, fecha de factura, fecha de la factura, fecha de facturación,
        fecha de emisión, fecha fra, ff, f factura"),
    (&[Order], "pedido"),
    (&[Receipt], "recepción, recibo de factura, recibo de la factura"),
    (&[Goods], "entrega, mercancía"),
    (&[Net], "neto, netos, sin descuento"),
    (&[Discount], "descuento, dto, dcto, desc, dpp, pronto pago"),
    (&[Percent], "por ciento"),
    (&[Deposit], "adelanto, señal, enganche"),
    (&[Balance], "restantes"),
    (&[Instalments], "
        plazos, cuotas, pagos, vencimientos, plazos iguales, cuotas iguales, pagos iguales"),
    (&[Late], "demora, retraso, moratorio, moratorios"),
    (&[Interest], "interés, intereses, recargo"),
    (&[Plus], "más"),
    (&[Then], "luego"),
    (&[And], "y"),
    (&[Whole(50), Percent], "mitad"),
    (&[Within], "antes de, antes de los, en menos de"),
    (&[Link], "
        el, los, las, por, para, dentro, hasta, mediante, fecha, máximo, a más tardar, esta, su,
        una, este, nuestra"),
    (&[Padding], "
        pago, pagar, paga, pagadero, pagadera, plazo, vence, vencimiento, vto, condición,
        condiciones, términos, forma, es, debe, realizarse, importe, único, fijo, crédito,
        cuenta corriente, cta cte, transferencia, transf, giro, recibo, domiciliado,
        domiciliación, confirming, letra, efectivo, diferido, dif, transferencia inmediata,
        por pago anticipado, temprano, pagado, pagada, pagarse, abonar, abonarse, deberá, ser,
        será, realizar, efectuarse, favor, término, monto, cobro, letras, recibos, talón,
        bancario, depósito bancario, remesa, domiciliada"),
];
