"""The signs and codes that stand beside an amount of money."""

import re

_CODES = (
    "AED ARS AUD BDT BGN BHD BRL CAD CHF CLP CNY COP CRC CZK DKK DOP DZD EGP EUR GBP GEL GHS HKD HUF IDR ILS INR ISK "
    "JOD JPY KES KRW KWD KZT LKR MAD MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RMB RON RSD RUB SAR SEK SGD THB TND "
    "TRY TWD TZS UAH UGX USD UYU VND XAF XOF ZAR"
)
_WORDS = "euros? dollars? kr zł kč ft lei s?fr rs rp rm tl руб грн лв 円 元 원"

CURRENCY = (
    rf"(?:(?-i:US|AU?|CA?|NZ|HK|SG?|MX|NT|R)?[$＄]|[£¤¥￥￡￦฿\u20a0-\u20c0]"
    rf"|{_CODES.replace(' ', '|')}|(?:{_WORDS.replace(' ', '|')})\.?)"
)
"""A pattern, to be matched without regard to case."""

_SAME = {
    "DOLLAR": "$",
    "DOLLARS": "$",
    "€": "EUR",
    "EURO": "EUR",
    "EUROS": "EUR",
    "£": "GBP",
    "₹": "INR",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "US$": "USD",
}
_SHARED_SIGNS = {
    "$": r"..D|MXN|ARS|CLP|COP|.*\$",
    "¥": "JPY|CNY|RMB|円|元|￥",
    "KR": "[DINS].K",
    "FR": "CHF|SFR",
}


def same_currency(first: str, second: str) -> bool:
    """Whether two signs or codes can mean the same money."""
    one, other = (_SAME.get(word, word) for word in (first.upper().rstrip("."), second.upper().rstrip(".")))
    return one == other or any(
        sign in _SHARED_SIGNS and re.fullmatch(_SHARED_SIGNS[sign], code) for sign, code in ((one, other), (other, one))
    )
