"""Small files in vendors' layouts, with invented figures."""

import json

ALPHA_KEYS = [
    "1. open",
    "4. close",
    "5. adjusted close",
    "6. volume",
    "7. dividend amount",
    "8. split coefficient",
]
WITH_ACTIONS = {
    "quandl-wiki": "Date,Close,Volume,Ex-Dividend,Split Ratio,Adj. Close\n"
    "2024-01-02,50,100,0.0,1.0,24.5\n2024-01-03,24,300,1.0,2.0,24\n",
    "alpha-vantage": "timestamp,close,adjusted_close,volume,dividend_amount,split_coefficient\n"
    "2024-01-02,50,24.5,100,0.0000,1.0\n2024-01-03,24,24,300,1.0000,2.0\n",
    "alpha-vantage-json": json.dumps(
        {
            "Meta Data": {"1. Information": "Daily", "2. Symbol": "ASH"},
            "Time Series (Daily)": {
                "2024-01-02": dict(zip(ALPHA_KEYS, ["9", "50", "24.5", "100", "0.0", "1.0"], strict=True)),
                "2024-01-03": dict(zip(ALPHA_KEYS, ["9", "24", "24", "300", "1.0", "2.0"], strict=True)),
            },
        }
    ),
    "tiingo": "date,close,volume,adjClose,adjVolume,divCash,splitFactor\n"
    "2024-01-02T00:00:00.000Z,50,100,24.5,200,0.0,1.0\n2024-01-03T00:00:00.000Z,24,300,24,300,1.0,2.0\n",
    "zipline": "date,open,high,low,close,volume,dividend,split\n"
    "2024-01-02,9,99,1,50,100,0,1\n2024-01-03,9,99,1,24,300,1,2\n",
    "crsp": "PERMNO,date,DISTCD,DIVAMT,FACSHR,PRC,VOL\nASH,20240102,,,,50,100\n"
    "ASH,20240103,1232,1,0,-24,300\nASH,20240103,5523,0,1,-24,300\n",
}
YFINANCE = {
    "two rows": "Date,Open,Close,Volume\n,ASH,ASH,ASH\n2024-01-02,9,50,100\n2024-01-03,9,24,300\n",
    "three rows": "Price,Close,High,Volume\nTicker,ASH,ASH,ASH\nDate,,,\n"
    "2024-01-02,50,99,100\n2024-01-03,24,99,300\n",
    "by ticker": "Ticker,ASH,ASH\nPrice,Close,Volume\nDate,,\n2024-01-02,50,100\n2024-01-03,24,300\n",
    "unnamed levels": ",Adj Close,Close,Volume\n,ASH,ASH,ASH\nDate,,,\n"
    "2024-01-02,50,51,100\n2024-01-03,24,25,300\n",
}
BLOOMBERG = {
    "one column of dates": "Start Date,1/2/2024\n\n,ASH US Equity,,ELM LN Equity,\n,Last Price\n"
    "Dates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n1/12/2024,10,5,#N/A N/A,#N/A N/A\n1/16/2024,11,6,20,7\n",
    "dates for each": "ASH US Equity,,,,ELM LN Equity,,\nDate,PX_LAST,PX_VOLUME,,Date,PX_LAST,PX_VOLUME\n"
    "1/12/2024,10,5,,1/16/2024,20,7\n1/16/2024,11,6,,,,\n",
}
ISHARES = (
    'Invented ETF\nFund Holdings as of,"Jan 02, 2024"\n\xa0\n'
    "Ticker,Name,Asset Class,Quantity,Price,Location,Exchange,Currency,FX Rate,Market Currency\n"
    'ASH,ASH KK,Equity,"4,000.00",20.00,Japan,Tokyo Stock Exchange,USD,150.00,JPY\n'
    "ELM,ELM SA,Equity,20.00,85.59,France,Nyse Euronext - Euronext Paris,USD,0.91,EUR\n"
    "ELM,BANCO ELM,Equity,90.00,3.35,Spain,Bolsa De Madrid,USD,0.91,EUR\n"
    "EUR,EUR CASH,Cash,5.00,110.19,European Union,-,USD,0.91,EUR\n\xa0\nHoldings are subject to change.\n"
)
VENDOR_SAMPLES = [
    *WITH_ACTIONS.values(),
    *YFINANCE.values(),
    *BLOOMBERG.values(),
    ISHARES,
    "Name,ASH,ELM\nCode,901(P),902(UP)\nCURRENCY,£,U$\n16/01/2024,206,20\n",
    "Unit:,Currency\nCurrency:,GBP\nTime Period,RXI$US_N.B.UK\n2024-01-02,1.3\n",
    "DATE,DEXUSEU\n2024-01-02,1.1\n",
    "Date,Dividends,Stock Splits\n2024-01-02,0.2,0\n2024-01-03,0,4\n",
    "date,action,ticker,value,contraticker\n2024-01-02,split,A,0.1,\n2024-01-02,dividend,A,1,\n",
    "Equity,as of 01/02/2024\n,SEDOL,HOLDINGS,TICKER,COUNTRY,MARKET VALUE,SHARES\n,0263494,Ash,A,GB,$5,2\n",
    "SYMBOL,SERIES,PURPOSE,FACE VALUE,EX-DATE\nA,EQ,Bonus 1:2/Split From Rs 10 To Rs 2,10,02-Jan-2024\n",
    '{"ticker":"A","adjusted":false,"results":[{"o":1,"h":1,"l":1,"c":5,"t":1704171600000}]}',
    "Ticker,Currency,Country,Price,Market Cap (£m),ISIN\nA,GBX,UK,400,1400,US0378331005\n",
    "index,effective,security,weight\nm,2024-03-03T23:00:00Z,A,60%\n",
]
